"""The movement and cleaning stages over a whole framed ECG, in any engine."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .declaration import Stage
from .engines import open_stream, run_stage
from .frames import spans_of
from .movement_class import MovementClass, to_table
from .movement_input import FramedEcg
from .stages.ecg import NO_MARK
from .stages.movement import CLEAN, CLEAN_PUBLISHED, FULL_STRENGTH_Q14, MOVEMENT
from .trace import Floats, Ints

_BLOCK_SAMPLES = 1 << 18  # bounds the rows alive at once


def classify(
    ecg: FramedEcg, classes: Sequence[MovementClass], published: bool, engine: str
) -> tuple[Ints, Floats]:
    """The index of each beat's class, and the strength at which to clean it."""
    if not len(ecg.beats):
        return np.empty(0, np.int64), np.empty(0)
    if engine == "ideal":
        from .ideal.movement import movement, normalise

        return movement(normalise(ecg.points_uv, ecg.skip)[0], ecg.skip, classes, published)
    found = run_stage(engine, MOVEMENT, ecg.points_uv, ecg.skip, model=to_table(classes, published))
    return found["label"], found["strength_q14"] / FULL_STRENGTH_Q14


def artefact_uv(
    ecg: FramedEcg, classes: Sequence[MovementClass], published: bool, engine: str
) -> Floats:
    if not len(ecg.beats):
        return np.zeros(len(ecg.ecg_mv))
    if published and engine == "ideal":
        from .ideal.clean_published import clean_published

        return clean_published(ecg.ecg_uv, ecg.fs_hz, ecg.beats, classes)
    if published:
        marks, table = np.zeros((len(ecg.beats), 1), np.int64), to_table(classes, published)
        return _taken_uv(engine, CLEAN_PUBLISHED, ecg, ecg.beats, marks, model=table)

    _, strength = classify(ecg, classes, published, engine)
    if engine == "ideal":
        from .ideal.clean import clean

        return clean(ecg.ecg_uv, ecg.fs_hz, ecg.beats, ecg.odd, strength)
    steps = frame_steps(ecg.beats, ecg.fs_hz)
    news = np.column_stack([steps - ecg.beats, ecg.odd, np.rint(strength * FULL_STRENGTH_Q14)])
    return _taken_uv(engine, CLEAN, ecg, steps, news)


def frame_steps(beats: Ints, fs_hz: int) -> Ints:
    """When the beat stage delivers each frame: after its last sample, one at a time, in order."""
    order = np.arange(len(beats))
    steps: Ints = np.maximum.accumulate(beats + spans_of(beats, fs_hz) // 2 + 1 - order) + order
    return steps


def _taken_uv(
    engine: str, stage: Stage, ecg: FramedEcg, steps: Ints, news: Ints, **settings: Any
) -> Floats:
    """What a cleaner takes from the ECG. At `steps`, its inputs after the ECG are `news`."""
    config = stage.configure(fs_hz=ecg.fs_hz, **settings)
    stream, cleaned = open_stream(stage, config, engine), []
    end = len(ecg.ecg_uv) + config["delay_samples"]
    for start in range(0, end, _BLOCK_SAMPLES):
        samples = np.arange(start, min(start + _BLOCK_SAMPLES, end))
        rows = np.zeros((len(samples), len(stage.inputs)), np.int32)
        rows[:, 0], rows[:, 1] = ecg.ecg_uv.take(samples, mode="clip"), NO_MARK
        within = slice(*np.searchsorted(steps, [start, samples[-1] + 1]))
        rows[steps[within] - start, 1:] = news[within]
        cleaned.append(stream.run(rows).outputs[:, 0].astype(np.int16))
    taken_uv: Floats = np.subtract(ecg.ecg_uv, np.concatenate(cleaned), dtype=np.float64)
    return taken_uv
