"""`detect_beats` and `impact`, a block at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..declaration import Stage
from ..ecg import (
    FLAT_S,
    FLUSH_S,
    FrameMeasures,
    Impact,
    by_flat_line,
    check_ecg_range,
    impact,
    impact_config,
    impact_of,
)
from ..ecg_engines import COUNTS_PER_MV, find_beats, impact_uv_of, to_counts
from ..frames import Frames
from ..gaps import Bridged
from ..series import Series, blocks, padded, spans, whole
from ..stages import STAGES
from ..stages import ecg as stages
from ..trace import Flags, Ints
from .running_stage import RunningStage


def beats_in_blocks(ecg: Bridged, fs_hz: int, engine: str, stage: Stage = stages.QRS) -> Ints:
    check_ecg_range(ecg.largest)
    ecg_mv, held = ecg.samples, round(FLUSH_S * fs_hz)
    if engine == "ideal":
        beats = find_beats(engine, stage, whole(ecg_mv), held, fs_hz)
    else:
        detector = RunningStage(engine, stage, fs_hz=fs_hz)
        found = map(detector.feed, microvolts(padded(ecg_mv, 0, held, "edge"), fs_hz, engine))
        beats = np.concatenate([each["step"] - each["delay_samples"] for each in found])
    beats = beats[(beats >= 0) & (beats < len(ecg_mv))]
    keep, margin = ~ecg.gaps.touch(beats, beats + 1), (FLAT_S + 1) * fs_hz
    for start, stop in spans(len(ecg_mv)):
        first, these = max(0, start - margin), slice(*np.searchsorted(beats, [start, stop]))
        keep[these] &= ~by_flat_line(ecg_mv[first : stop + margin], beats[these] - first, fs_hz)
    return beats[keep]


def impact_in_blocks(ecg: Bridged, fs_hz: int, beats: Ints, method: Any, engine: str) -> Impact:
    config = impact_config(method)
    if engine == "ideal":
        return impact(whole(ecg.given), fs_hz, beats, method, engine="ideal")
    del config["memory_words"]

    def measure(whole_frames: Flags) -> FrameMeasures:
        gate = RunningStage(engine, stages.ECTOPIC, fs_hz=fs_hz)
        tracker = RunningStage(engine, STAGES[f"impact_{method}"], **config)
        parts, ecg_uv = [], microvolts(ecg.samples, fs_hz, engine, samples_to_last_frame(fs_hz))
        for these, frames in frames_in_blocks(ecg_uv, fs_hz, beats, config["length"], engine):
            chosen = frames.select(whole_frames[these])
            ectopic = gate.feed(chosen.qrs_uv, chosen.rr_samples)["ectopic"].astype(bool)
            parts.append((ectopic, *impact_uv_of(tracker.feed(chosen.points_uv, ectopic))))
        flags, impact_uv, residual_uv, settled = map(np.concatenate, zip(*parts, strict=True))
        return flags, impact_uv, residual_uv, settled

    return impact_of(beats, ecg.gaps, fs_hz, measure)


def microvolts(
    ecg_mv: Series, fs_hz: int, engine: str, held: int = 0, offset_mv: float | None = None
) -> Iterator[Ints]:
    """The front end's output, and its last value `held` times more. It first hears `offset_mv`."""
    front = RunningStage(engine, stages.FRONTEND, fs_hz=fs_hz, counts_per_mv=COUNTS_PER_MV)
    if offset_mv is not None:
        front.feed(to_counts(np.array([offset_mv])))
    for block in blocks(ecg_mv):
        ecg_uv = front.feed(to_counts(block))["ecg_uv"]
        yield ecg_uv
    yield np.full(held, ecg_uv[-1])


def frames_in_blocks(
    blocks_uv: Iterator[Ints], fs_hz: int, beats: Ints, length: int, engine: str
) -> Iterator[tuple[slice, Frames]]:
    """Which of the beats come next, and their frames."""
    framer, start, done = RunningStage(engine, stages.BEAT, fs_hz=fs_hz, length=length), 0, 0
    for ecg_uv in blocks_uv:
        marks = np.full(len(ecg_uv), stages.NO_MARK, np.int32)
        marks[beats[slice(*np.searchsorted(beats, [start, start + len(marks)]))] - start] = 0
        cut = framer.feed(ecg_uv, marks)
        these = slice(done, done + len(cut["step"]))
        yield these, Frames(cut["points_uv"], cut["qrs_uv"], cut["rr_samples"])
        start, done = start + len(marks), these.stop


def samples_to_last_frame(fs_hz: int) -> int:
    """It ends up to 1 s after the record does."""
    return fs_hz + stages.BEAT_QUEUE
