"""Choosing an engine. `Fixed` gives `c` and `exact` the whole-array functions that `ideal` has."""

from typing import Any, Literal

import numpy as np

from . import stages
from .declaration import Config, Stage
from .errors import InputError
from .frames import Frames
from .trace import Flags, Floats, Ints, Stream, by_name, columns_of

EngineName = Literal["c", "exact", "ideal"]

COUNTS_PER_MV = 1000
Q6 = 64


def check_config(stage: Stage, config: Config) -> None:
    status, reason = stage.refusal(config)
    if status:
        raise InputError(reason)


def open_stream(stage: Stage, config: Config, engine: str) -> Stream:
    check_config(stage, config)
    if engine == "c":
        from .native import NativeStream

        return NativeStream(stage, config)
    if engine == "exact":
        from .exact import ExactStream

        return ExactStream(stage, config)
    raise InputError(f"engine must be 'c' or 'exact' here, not {engine!r}")


def engine_named(name: str) -> Any:
    if name == "ideal":
        from . import ideal

        return ideal
    if name in ("c", "exact"):
        return Fixed(name)
    raise InputError(f"engine must be 'c', 'exact' or 'ideal', not {name!r}")


def to_counts(ecg_mv: Floats) -> Ints:
    return np.rint(ecg_mv * COUNTS_PER_MV).astype(np.int32)


def forgetting_q14(forgetting: float) -> int:
    return round(forgetting * 2**14)


class Fixed:
    def __init__(self, name: str) -> None:
        self._name = name

    def _run(self, stage: Stage, *inputs: Any, **settings: int) -> dict[str, Ints]:
        config = stage.configure(**settings)
        trace = open_stream(stage, config, self._name).run(np.column_stack(inputs))
        return {
            "step": trace.emitted_at,
            **by_name(columns_of(stage.outputs, config), trace.outputs),
        }

    def frontend(self, ecg_mv: Floats, fs_hz: int) -> Ints:
        counts = to_counts(ecg_mv)
        return self._run(stages.FRONTEND, counts, fs_hz=fs_hz, counts_per_mv=COUNTS_PER_MV)[
            "ecg_uv"
        ]

    def qrs(self, ecg_uv: Ints, fs_hz: int) -> Ints:
        found = self._run(stages.QRS, ecg_uv, fs_hz=fs_hz)
        return found["step"] - found["delay_samples"]

    def beat(self, ecg_uv: Ints, fs_hz: int, beats: Ints, length: int) -> Frames:
        # The last frames end up to 1 s after the record does.
        held = np.pad(ecg_uv, (0, fs_hz + stages.BEAT_QUEUE), mode="edge")
        marks = np.full(len(held), stages.NO_MARK)
        marks[beats] = 0
        frames = self._run(stages.BEAT, held, marks, fs_hz=fs_hz, length=length)
        return Frames(frames["points_uv"], frames["qrs_uv"], frames["rr_samples"])

    def ectopic(self, frames: Frames, fs_hz: int) -> Flags:
        flags = self._run(stages.ECTOPIC, frames.qrs_uv, frames.rr_samples, fs_hz=fs_hz)
        return flags["ectopic"].astype(bool)

    def impact(
        self, points_uv: Ints, ectopic: Flags, method: str, components: int, forgetting: float
    ) -> tuple[Floats, Floats, Flags]:
        found = self._run(
            stages.STAGES[f"impact_{method}"],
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
