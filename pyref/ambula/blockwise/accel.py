"""The windows and the motion of an acceleration at any rate, with gaps."""

import numpy as np

from ..accel_engines import run_accel, run_motion
from ..accel_input import rate_ratio
from ..activity_table import FEATURES
from ..gaps import Bridged
from ..resampling import resampled
from ..series import Lazy, Series, in_order, padded
from ..stages import accel as stages
from ..trace import Flags, Floats
from ..windows import Windows

_STANDARD_GRAVITY = 9.80665
_LONGEST_CYCLE_S = 5  # of a body movement, in the paper


def windows_in_blocks(
    accel: Bridged, fs: float, up: Floats, engine: str
) -> tuple[Floats, Flags, Windows]:
    """The centre of every whole window, whether it has a gap, and what the `accel` stage finds."""
    ratio = rate_ratio(fs, stages.ACCEL_HZ)
    accel_g, stage_fs = resampled(accel.samples, ratio), fs * float(ratio)
    starts = np.arange(0, len(accel_g) - stages.WINDOW_SAMPLES + 1, stages.HOP_SAMPLES)
    edges = np.add.outer([0, stages.WINDOW_SAMPLES], starts) * (fs / stage_fs)
    first, stop = np.ceil(edges - 1e-6).astype(np.int64)
    if len(starts):
        windows = run_accel(engine, padded(accel_g, 0, stages.HOP_SAMPLES, "symmetric"), up)
    else:
        none = np.empty(0)
        windows = Windows(none, none, none, *(np.empty((0, n)) for n in (len(FEATURES), 3, 4)))
    return (starts + stages.WINDOW_SAMPLES / 2) / stage_fs, accel.gaps.touch(first, stop), windows


def motion_in_blocks(
    accel: Bridged, fs: float, engine: str, rotations: Floats | None = None
) -> Series:
    """Columns of β, γ and extent, to be read in order."""
    from scipy.ndimage import maximum_filter1d

    accel_g, stage_fs, length = accel.samples, fs, accel.gaps.length
    if round(fs) > stages.MOTION_MAX_HZ:
        if rotations is not None:
            accel_g, rotations = np.einsum("nij,nj->ni", rotations, accel_g[:]), None
        ratio = rate_ratio(fs, stages.MOTION_MAX_HZ // 2)
        accel_g, stage_fs = resampled(accel_g, ratio), fs * float(ratio)
    # Mirrored ends give the first and last 4 s a mean of their own.
    half, cycle = stages.MOTION_DELAY_S * round(stage_fs), round(_LONGEST_CYCLE_S * fs)
    turns = None if rotations is None else padded(rotations, half, half, "symmetric")
    found = run_motion(engine, padded(accel_g, half, half, "symmetric"), round(stage_fs), turns)
    measures = in_order(found, half + len(accel_g), (2,))

    def read(start: int, stop: int) -> Floats:
        low = max(0, start - cycle)
        times = np.arange(low, min(length, stop + cycle)) * (stage_fs / fs)
        first = min(int(times[0]), len(accel_g) - 1)
        known = measures[half + first : half + int(times[-1]) + 2]
        beta, gamma_g_s2 = (np.interp(times, first + np.arange(len(known)), v) for v in known.T)
        gamma = gamma_g_s2 * _STANDARD_GRAVITY * (round(stage_fs) / stage_fs) ** 2
        columns = np.array([beta, gamma, maximum_filter1d(gamma, cycle)])
        rows = columns.T[start - low : stop - low]
        rows[accel.gaps.missing(start, stop)] = np.nan
        return rows

    return Lazy(length, read, (3,))
