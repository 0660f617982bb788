"""The signals that a budget is measured on: the start of a recording, or simulated ones."""

from fractions import Fraction

from .. import arguments
from ..ecg import ecg_rate_hz, prepare_ecg
from ..errors import InputError
from ..io.wfdb_record import Channel, Signals
from ..stages.accel import ACCEL_HZ
from ..study.simulate import simulate_ecg
from ..study.simulate_accel import simulate_routine

_DEFAULT_FS_HZ = 250
_SIMULATED_S, _RECORDED_S = 60, 300
_MIN_S = 5


def workload(
    recorded: Signals, fs: float | None, seconds: float | None
) -> tuple[Channel, Channel, float]:
    """An ECG at `fs`, acceleration, and the seconds that both last."""
    present = recorded.ecg or recorded.accel
    if seconds is None:
        seconds = _RECORDED_S if present else _SIMULATED_S
    seconds = arguments.number("--seconds", seconds, _MIN_S, 86400)
    if present:
        seconds = min(seconds, len(present.values) / present.fs)
    if seconds < _MIN_S:
        raise InputError(f"the record lasts {seconds:g} s, and a budget needs {_MIN_S}")
    accel = recorded.accel or Channel("simulated", ACCEL_HZ, simulate_routine(seconds))
    accel = Channel(accel.name, accel.fs, accel.values[: round(seconds * accel.fs)])
    return _ecg(recorded.ecg, fs, seconds), accel, seconds


def _ecg(recorded: Channel | None, fs: float | None, seconds: float) -> Channel:
    if recorded is None:
        fs_hz = ecg_rate_hz(_DEFAULT_FS_HZ if fs is None else fs)
        motion = [(seconds / 2, 3 * seconds / 4, 0.3)]
        return Channel("simulated", fs_hz, simulate_ecg(seconds, fs_hz, motion=motion).ecg_mv)

    from scipy.signal import resample_poly

    fs_hz = ecg_rate_hz(recorded.fs if fs is None else fs)
    ecg_mv, _ = prepare_ecg(recorded.values[: round(seconds * recorded.fs)], fs_hz)
    ratio = Fraction(fs_hz / recorded.fs).limit_denominator(1000)
    return Channel(
        recorded.name,
        fs_hz,
        resample_poly(ecg_mv, ratio.numerator, ratio.denominator, padtype="edge"),
    )
