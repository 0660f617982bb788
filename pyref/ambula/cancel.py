"""Removing from a whole ECG the artefact that an accelerometer predicts."""

from numpy.typing import ArrayLike

from .blockwise.cancel import cancelled_in_blocks
from .cancel_input import AlignedAccel
from .ecg import beats_of, checked_ecg, ecg_rate_hz
from .engines import EngineName, check_engine
from .methods import MethodName, method_number
from .series import whole
from .trace import Floats


def cancel_motion(
    ecg_mv: ArrayLike,
    fs: float,
    accel_g: ArrayLike,
    accel_fs: float,
    beats: ArrayLike | None = None,
    *,
    method: MethodName = "ambula",
    engine: EngineName = "c",
) -> Floats:
    """The ECG less the artefact that the acceleration predicts: same length, timing and offset.

    `accel_g` has shape (n, 3), and starts at the same instant as the ECG. The ECG comes back as it
    was wherever the estimate is not proving right or the acceleration is missing, and as NaN where
    it is missing itself. `beats` are increasing indices of R peaks; by default they are detected.
    `method="published"` always subtracts Dargie's estimate for each beat, which can do harm.
    """
    published, fs_hz = method_number(method), ecg_rate_hz(fs)
    check_engine(engine)
    ecg = checked_ecg(ecg_mv, fs_hz)
    accel = AlignedAccel(accel_g, accel_fs, ecg.gaps.length, float(fs))
    r = beats_of(beats, ecg, fs_hz, engine)
    return whole(cancelled_in_blocks(ecg, fs_hz, accel, r, engine, bool(published)))
