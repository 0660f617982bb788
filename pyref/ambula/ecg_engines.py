"""`Fixed` gives `c` and `exact` the whole-array ECG functions that `ideal` has."""

from typing import Any

import numpy as np

from .engines import check_engine, run_stage
from .frames import Frames
from .stages import STAGES
from .stages import ecg as stages
from .trace import Flags, Floats, Ints

COUNTS_PER_MV = 1000
Q6 = 64


def engine_named(name: str) -> Any:
    if check_engine(name) != "ideal":
        return Fixed(name)
    from . import ideal

    return ideal


def to_counts(ecg_mv: Floats) -> Ints:
    return np.rint(ecg_mv * COUNTS_PER_MV).astype(np.int32)


def forgetting_q14(forgetting: float) -> int:
    return round(forgetting * 2**14)


class Fixed:
    def __init__(self, name: str) -> None:
        self._name = name

    def frontend(self, ecg_mv: Floats, fs_hz: int) -> Ints:
        counts = to_counts(ecg_mv)
        return run_stage(
            self._name, stages.FRONTEND, counts, fs_hz=fs_hz, counts_per_mv=COUNTS_PER_MV
        )["ecg_uv"]

    def qrs(self, ecg_uv: Ints, fs_hz: int) -> Ints:
        found = run_stage(self._name, stages.QRS, ecg_uv, fs_hz=fs_hz)
        return found["step"] - found["delay_samples"]

    def beat(self, ecg_uv: Ints, fs_hz: int, beats: Ints, length: int) -> Frames:
        # The last frames end up to 1 s after the record does.
        held = np.pad(ecg_uv, (0, fs_hz + stages.BEAT_QUEUE), mode="edge")
        marks = np.full(len(held), stages.NO_MARK)
        marks[beats] = 0
        frames = run_stage(self._name, stages.BEAT, held, marks, fs_hz=fs_hz, length=length)
        return Frames(frames["points_uv"], frames["qrs_uv"], frames["rr_samples"])

    def ectopic(self, frames: Frames, fs_hz: int) -> Flags:
        flags = run_stage(self._name, stages.ECTOPIC, frames.qrs_uv, frames.rr_samples, fs_hz=fs_hz)
        return flags["ectopic"].astype(bool)

    def impact(
        self, points_uv: Ints, ectopic: Flags, method: str, components: int, forgetting: float
    ) -> tuple[Floats, Floats, Flags]:
        found = run_stage(
            self._name,
            STAGES[f"impact_{method}"],
            points_uv,
            ectopic,
            length=points_uv.shape[1],
            components=components,
            forgetting_q14=forgetting_q14(forgetting),
        )
        return (
            found["impact_uv_q6"] / Q6,
            found["residual_uv_q6"] / Q6,
            found["settled"].astype(bool),
        )
