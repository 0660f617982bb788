"""From an ECG and acceleration to a vector for `cancel`, fed as on a device."""

from ..accel_engines import to_counts
from ..cancel_input import AlignedAccel
from ..ecg import ecg_rate_hz
from ..stages.cancel import CANCEL
from ..trace import Floats
from .ecg_chain import detected
from .vector import Vector, make_vector


def cancel_chain(
    case: str,
    about: str,
    ecg_mv: Floats,
    fs: float,
    accel_g: Floats,
    accel_fs: float,
    **settings: int,
) -> list[Vector]:
    """Over the time that both signals last."""
    fs_hz = ecg_rate_hz(fs)
    samples = min(len(ecg_mv), round(len(accel_g) / accel_fs * fs))
    if not samples:
        return []
    ecg_uv, marks = detected(ecg_mv[:samples], fs_hz)
    accel = AlignedAccel(accel_g[: round(samples / fs * accel_fs) + 1], accel_fs, samples, fs)
    counts = to_counts(accel.values_g(slice(0, samples), centred=False))
    return [make_vector(CANCEL, case, about, ecg_uv, counts, marks, fs_hz=fs_hz, **settings)]
