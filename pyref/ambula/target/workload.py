"""The signal that a budget is measured on."""

from fractions import Fraction

from .. import arguments
from ..ecg import ecg_rate_hz, prepare_ecg
from ..errors import InputError
from ..io.wfdb_record import Channel
from ..study.simulate import simulate_ecg
from ..trace import Floats

DEFAULT_FS_HZ = 250
_SIMULATED_S, _RECORDED_S = 60, 300


def ecg_workload(
    ecg: Channel | None, fs: float | None, seconds: float | None
) -> tuple[Floats, int]:
    """The start of a recording, resampled to `fs` if that is given, or a simulated ECG."""
    if seconds is not None:
        arguments.number("--seconds", seconds, 5, 86400)
    if ecg is None:
        fs_hz, seconds = ecg_rate_hz(DEFAULT_FS_HZ if fs is None else fs), seconds or _SIMULATED_S
        motion = [(seconds / 2, 3 * seconds / 4, 0.3)]
        return simulate_ecg(seconds, fs_hz, motion=motion).ecg_mv, fs_hz

    from scipy.signal import resample_poly

    fs_hz = ecg_rate_hz(ecg.fs if fs is None else fs)
    ecg_mv, _ = prepare_ecg(ecg.values[: round((seconds or _RECORDED_S) * ecg.fs)], fs_hz)
    if len(ecg_mv) < 2:
        raise InputError("the record is too short to measure")
    ratio = Fraction(fs_hz / ecg.fs).limit_denominator(1000)
    return resample_poly(ecg_mv, ratio.numerator, ratio.denominator, padtype="edge"), fs_hz
