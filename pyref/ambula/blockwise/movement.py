"""A movement model's `classify` and `clean`, a block at a time."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..frames import spans_of
from ..gaps import Bridged
from ..movement_engines import frame_steps
from ..movement_input import _OFFSET_S
from ..movement_model import MovementModel
from ..series import Series, in_order, whole
from ..stages.ecg import ECTOPIC, NO_MARK
from ..stages.movement import CLEAN, CLEAN_PUBLISHED, MOVEMENT
from ..trace import Flags, Floats, Ints
from .ecg import frames_in_blocks, microvolts, samples_to_last_frame
from .running_stage import RunningStage


class _Classified(NamedTuple):
    label: Ints
    strength_q14: Ints
    odd: Flags


def movement_in_blocks(
    model: MovementModel, ecg: Bridged, fs_hz: int, beats: Ints, engine: Any
) -> Ints:
    """For each beat, the index of its label among the model's, or -1."""
    if engine != "ideal":
        return _classify(model, ecg, fs_hz, beats, engine).label
    labels = model.classify(whole(ecg.given), fs_hz, beats, engine=engine).label.tolist()
    return np.array([model.labels.index(label) if label else -1 for label in labels], np.int64)


def cleaned_in_blocks(
    model: MovementModel, ecg: Bridged, fs_hz: int, beats: Ints, engine: Any
) -> Series:
    """To be read in order."""
    if not len(beats):
        return ecg.given
    if engine == "ideal":
        return model.clean(whole(ecg.given), fs_hz, beats, engine=engine)
    if model.method == "published":
        stage = RunningStage(engine, CLEAN_PUBLISHED, fs_hz=fs_hz, model=model.table)
        steps, news = beats, np.zeros((len(beats), 1), np.int64)
    else:
        found = _classify(model, ecg, fs_hz, beats, engine)
        stage, steps = RunningStage(engine, CLEAN, fs_hz=fs_hz), frame_steps(beats, fs_hz)
        news = np.column_stack([steps - beats, found.odd, found.strength_q14])

    def cleaned() -> Iterator[Floats]:
        given_mv, waiting_uv, fed, done = ecg.given, np.empty(0), 0, 0
        for ecg_uv in _microvolts(ecg, fs_hz, engine, stage.config["delay_samples"]):
            rows = np.zeros((len(ecg_uv), news.shape[1]), np.int32)
            rows[:, 0], within = NO_MARK, slice(*np.searchsorted(steps, [fed, fed + len(rows)]))
            rows[steps[within] - fed] = news[within]
            _, clean_uv = stage.feed(ecg_uv, rows).values()
            raw_uv, waiting_uv = np.split(np.r_[waiting_uv, ecg_uv], [len(clean_uv)])
            yield given_mv[done : done + len(raw_uv)] - (raw_uv - clean_uv) / 1000
            fed, done = fed + len(rows), done + len(raw_uv)

    return in_order(cleaned(), ecg.gaps.length)


def _microvolts(ecg: Bridged, fs_hz: int, engine: str, held: int) -> Iterator[Ints]:
    offset_mv = float(np.median(ecg.samples[: _OFFSET_S * fs_hz]))
    return microvolts(ecg.samples, fs_hz, engine, held, offset_mv)


def _classify(
    model: MovementModel, ecg: Bridged, fs_hz: int, beats: Ints, engine: str
) -> _Classified:
    reach = spans_of(beats, fs_hz) // 2
    intact = ~ecg.gaps.touch(beats - reach, beats + reach + 1)
    at_an_end = (beats <= reach) | (beats + reach >= ecg.gaps.length) | (beats == beats[:1])
    gate = RunningStage(engine, ECTOPIC, fs_hz=fs_hz)
    classifier = RunningStage(engine, MOVEMENT, model=model.table)
    odd, (label, strength_q14) = ~intact, np.zeros((2, len(beats)), np.int64)
    ecg_uv = _microvolts(ecg, fs_hz, engine, samples_to_last_frame(fs_hz))
    for these, frames in frames_in_blocks(ecg_uv, fs_hz, beats, model.length, engine):
        chosen = frames.select(intact[these])
        odd[these][intact[these]] = gate.feed(chosen.qrs_uv, chosen.rr_samples)["ectopic"]
        found = classifier.feed(frames.points_uv, odd[these] | at_an_end[these])
        label[these], strength_q14[these] = found["label"], found["strength_q14"]
    return _Classified(np.where(intact, label, -1), strength_q14, odd)
