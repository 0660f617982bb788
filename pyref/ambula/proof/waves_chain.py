"""From an ECG to a vector for `waves`, fed by the front end and the detector as on a device."""

import numpy as np

from ..ecg import ecg_rate_hz, prepare_ecg
from ..ecg_engines import Fixed
from ..engines import run_stage
from ..stages.ecg import NO_MARK, QRS
from ..stages.waves import WAVES
from ..trace import Floats, Ints
from .vector import Vector, make_vector


def detected(ecg_mv: Floats, fs_hz: int) -> tuple[Ints, Ints]:
    """The front end's output, and the marks as late as the detector gives them."""
    ecg_uv = Fixed("exact").frontend(prepare_ecg(ecg_mv, fs_hz)[0], fs_hz)
    found, marks = run_stage("exact", QRS, ecg_uv, fs_hz=fs_hz), np.full(len(ecg_uv), NO_MARK)
    marks[found["step"]] = found["delay_samples"]
    return ecg_uv, marks


def waves_chain(case: str, about: str, ecg_mv: Floats, fs: float, **settings: int) -> list[Vector]:
    fs_hz = ecg_rate_hz(fs)
    ecg_uv, marks = detected(ecg_mv, fs_hz)
    return [make_vector(WAVES, case, about, ecg_uv, marks, fs_hz=fs_hz, **settings)]
