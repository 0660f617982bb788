"""Front end: a first-order high-pass that starts from the first sample."""

from scipy.signal import lfilter

from ..trace import Floats

_TIME_CONSTANT_S = 2.0


def frontend(ecg_mv: Floats, fs_hz: int) -> Floats:
    pole = 1 - 1 / (_TIME_CONSTANT_S * fs_hz)
    ecg_uv: Floats = lfilter([1, -1], [1, -pole], 1000 * (ecg_mv - ecg_mv[0]))
    return ecg_uv
