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
        found = map(detector.feed, _microvolts(padded(ecg_mv, 0, held, "edge"), fs_hz, engine))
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
        missing = ecg.gaps.missing(0, ecg.gaps.length)
        ecg_mv = np.where(missing, np.nan, whole(ecg.samples))
        return impact(ecg_mv, fs_hz, beats, method, engine="ideal")
    del config["memory_words"]

    def measure(whole_frames: Flags) -> FrameMeasures:
        gate = RunningStage(engine, stages.ECTOPIC, fs_hz=fs_hz)
        tracker = RunningStage(engine, STAGES[f"impact_{method}"], **config)
        parts, done = [], 0
        for frames in _frames(ecg.samples, fs_hz, beats, config["length"], engine):
            chosen = frames.select(whole_frames[done : done + len(frames.rr_samples)])
            done += len(frames.rr_samples)
            ectopic = gate.feed(chosen.qrs_uv, chosen.rr_samples)["ectopic"].astype(bool)
            parts.append((ectopic, *impact_uv_of(tracker.feed(chosen.points_uv, ectopic))))
        flags, impact_uv, residual_uv, settled = map(np.concatenate, zip(*parts, strict=True))
        return flags, impact_uv, residual_uv, settled

    return impact_of(beats, ecg.gaps, fs_hz, measure)


def _microvolts(ecg_mv: Series, fs_hz: int, engine: str) -> Iterator[Ints]:
    front = RunningStage(engine, stages.FRONTEND, fs_hz=fs_hz, counts_per_mv=COUNTS_PER_MV)
    return (front.feed(to_counts(block))["ecg_uv"] for block in blocks(ecg_mv))


def _frames(ecg_mv: Series, fs_hz: int, beats: Ints, length: int, engine: str) -> Iterator[Frames]:
    framer, start = RunningStage(engine, stages.BEAT, fs_hz=fs_hz, length=length), 0
    for ecg_uv in _microvolts(ecg_mv, fs_hz, engine):
        stop = start + len(ecg_uv)
        # The last frames end up to 1 s after the record does.
        held = np.pad(ecg_uv, (0, (fs_hz + stages.BEAT_QUEUE) * (stop == len(ecg_mv))), "edge")
        marks = np.full(len(held), stages.NO_MARK, np.int32)
        marks[beats[slice(*np.searchsorted(beats, [start, stop]))] - start] = 0
        cut, start = framer.feed(held, marks), stop
        yield Frames(cut["points_uv"], cut["qrs_uv"], cut["rr_samples"])
