"""From an ECG to a vector for `waves`, fed by the front end and the detector as on a device."""

from ..ecg import ecg_rate_hz
from ..stages.waves import WAVES
from ..trace import Floats
from .ecg_chain import detected
from .vector import Vector, make_vector


def waves_chain(case: str, about: str, ecg_mv: Floats, fs: float, **settings: int) -> list[Vector]:
    fs_hz = ecg_rate_hz(fs)
    ecg_uv, marks = detected(ecg_mv, fs_hz)
    return [make_vector(WAVES, case, about, ecg_uv, marks, fs_hz=fs_hz, **settings)]
