"""`Fixed` gives `c` and `exact` the whole-array ECG functions that `ideal` has."""

from typing import Any, Literal

import numpy as np

from .declaration import Stage
from .engines import check_engine, open_stream, run_stage
from .errors import InputError
from .frames import Frames
from .stages import STAGES
from .stages import ecg as stages
from .trace import Flags, Floats, Ints, by_name, columns_of

RulesName = Literal["ambula", "1985"]

COUNTS_PER_MV = 1000
Q6 = 64
_STATUS_BLOCK_SAMPLES = 1 << 16  # bounds the taps alive at once


def engine_named(name: str) -> Any:
    if check_engine(name) != "ideal":
        return Fixed(name)
    from . import ideal

    return ideal


def detector_stage(rules: str) -> Stage:
    if rules not in ("ambula", "1985"):
        raise InputError(f"rules must be 'ambula' or '1985', not {rules!r}")
    return stages.QRS if rules == "ambula" else stages.QRS_1985


def find_beats(engine: str, stage: Stage, ecg_mv: Floats, held: int, fs_hz: int) -> Ints:
    """Front end and detector, with the last sample held for `held` more."""
    if engine == "c":
        from .native.detect import detect

        return detect(stage, ecg_mv, held, fs_hz, COUNTS_PER_MV)
    chosen = engine_named(engine)
    ecg_uv = chosen.frontend(np.pad(ecg_mv, (0, held), mode="edge"), fs_hz)
    beats: Ints = getattr(chosen, stage.name)(ecg_uv, fs_hz)
    return beats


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
        return self._beats(stages.QRS, ecg_uv, fs_hz)

    def qrs_1985(self, ecg_uv: Ints, fs_hz: int) -> Ints:
        return self._beats(stages.QRS_1985, ecg_uv, fs_hz)

    def _beats(self, stage: Stage, ecg_uv: Ints, fs_hz: int) -> Ints:
        found = run_stage(self._name, stage, ecg_uv, fs_hz=fs_hz)
        return found["step"] - found["delay_samples"]

    def qrs_status(self, ecg_uv: Ints, fs_hz: int, samples: Ints) -> tuple[Ints, Flags]:
        config = stages.QRS.configure(fs_hz=fs_hz)
        stream, rows = open_stream(stages.QRS, config, self._name), []
        for start in range(0, len(ecg_uv), _STATUS_BLOCK_SAMPLES):
            taps = stream.run(ecg_uv[start : start + _STATUS_BLOCK_SAMPLES, None], taps=True).taps
            rows.append(taps[samples[(samples >= start) & (samples < start + len(taps))] - start])
        named = by_name(columns_of(stages.QRS.taps, config), np.concatenate(rows))
        return named["heart_rate_bpm"], named["signal_lost"].astype(bool)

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
        return impact_uv_of(found)


def impact_uv_of(found: dict[str, Ints]) -> tuple[Floats, Floats, Flags]:
    return found["impact_uv_q6"] / Q6, found["residual_uv_q6"] / Q6, found["settled"].astype(bool)
