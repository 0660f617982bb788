"""The number formats of the ECG stages, and `Fixed`, which stands in for the `ideal` module."""

from typing import Any, Literal

import numpy as np

from .declaration import Stage
from .engines import check_engine, open_stream, run_stage
from .errors import InputError
from .stages import ecg as stages
from .trace import Flags, Floats, Ints, by_name, columns_of

RulesName = Literal["ambula", "1985"]

COUNTS_PER_MV = 1000
_MAX_MV = 2**23 // COUNTS_PER_MV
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


def check_ecg_range(largest_mv: float) -> None:
    if largest_mv > _MAX_MV:
        raise InputError(
            f"the ECG reaches {largest_mv:.6g} mV, beyond the limit of {_MAX_MV} mV: "
            "is it in µV or ADC counts?"
        )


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

    def qrs_status(self, ecg_uv: Ints, fs_hz: int, samples: Ints) -> tuple[Ints, Flags]:
        config = stages.QRS.configure(fs_hz=fs_hz)
        stream, rows = open_stream(stages.QRS, config, self._name), []
        for start in range(0, len(ecg_uv), _STATUS_BLOCK_SAMPLES):
            taps = stream.run(ecg_uv[start : start + _STATUS_BLOCK_SAMPLES, None], taps=True).taps
            rows.append(taps[samples[(samples >= start) & (samples < start + len(taps))] - start])
        named = by_name(columns_of(stages.QRS.taps, config), np.concatenate(rows))
        return named["heart_rate_bpm"], named["signal_lost"].astype(bool)
