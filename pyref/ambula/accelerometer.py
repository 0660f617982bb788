"""Window features, activity and motion from a whole three-axis recording in g."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import arguments
from .accel_engines import run_accel, run_activity, run_motion
from .accel_input import accel_rate, prepare_accel, resample, up_vector
from .activity_model import ActivityModel, model_table
from .activity_table import FEATURES, LABELS
from .engines import EngineName, check_engine
from .errors import InputError
from .gaps import Gaps
from .series import Series
from .stages import accel as stages
from .trace import Flags, Floats
from .windows import Windows

_STANDARD_GRAVITY = 9.80665
LONGEST_CYCLE_S = 5  # of a body movement, in the paper


@dataclass(frozen=True)
class WindowFeatures:
    """One entry for each window of 1.28 s, every 0.64 s. NaN where samples are missing."""

    time_s: Floats  # of the window's centre
    dc_g: Floats  # mean magnitude of the posture signal along `up`
    tilt_deg: Floats  # between the `up` axis and gravity, 0 to 90
    energy: Floats  # Σ|FFT|² of the motion signal's magnitude, in g²


@dataclass(frozen=True)
class Activity:
    """One entry for each window. The label is empty where samples are missing."""

    time_s: Floats
    label: NDArray[np.str_]


@dataclass(frozen=True)
class Motion:
    """One entry for each sample. NaN where it is missing."""

    beta: Floats  # acceleration about the 8 s mean, in g
    gamma: Floats  # displacement, in m
    extent: Floats  # the envelope of gamma: its largest value over 5 s


def window_features(
    accel_g: ArrayLike, fs: float, up: str | ArrayLike = "+x", *, engine: EngineName = "c"
) -> WindowFeatures:
    """DC, orientation and energy of acceleration of shape (n, 3), sampled at 25 Hz or more.

    `up` is the axis that points up when the wearer stands, or a reading taken while standing.
    """
    return features_of(*cut_windows(accel_g, fs, up, engine))


def classify_activity(
    accel_g: ArrayLike,
    fs: float,
    up: str | ArrayLike = "+x",
    *,
    model: Literal["default", "published"] | ActivityModel = "default",
    engine: EngineName = "c",
) -> Activity:
    """What the wearer of a chest sensor is doing in each window of `window_features`."""
    table = model_table(model)
    return activity_of(*cut_windows(accel_g, fs, up, engine), table, engine)


def motion(
    accel_g: ArrayLike, fs: float, rotation: ArrayLike | None = None, *, engine: EngineName = "c"
) -> Motion:
    """How hard and how far the sensor moves.

    `rotation` turns its axes into a fixed frame: one 3 × 3 matrix, or one for each sample.
    """
    check_engine(engine)
    fs = accel_rate(fs)
    values, missing = prepare_accel(accel_g, needs_gravity=False)
    rotations = None if rotation is None else _checked_rotations(rotation, len(values))
    if not len(values):
        return Motion(np.empty(0), np.empty(0), np.empty(0))
    stage_fs = fs
    if round(fs) > stages.MOTION_MAX_HZ:
        if rotations is not None:
            values, rotations = np.einsum("nij,nj->ni", rotations, values), None
        values, stage_fs = resample(values, fs, stages.MOTION_MAX_HZ // 2)

    # Mirrored ends give the first and last 4 s a mean of their own.
    half = stages.MOTION_DELAY_S * round(stage_fs)
    order = np.pad(np.arange(len(values)), half, mode="symmetric")
    measures = run_motion(
        engine, values[order], round(stage_fs), None if rotations is None else rotations[order]
    )
    return Motion(*motion_from(np.column_stack(measures)[half:], stage_fs, 0, missing, fs))


def motion_from(
    measures: Series, stage_fs: float, start: int, missing: Flags, fs: float
) -> list[Floats]:
    """β, γ and extent from the stage's β and γ. `missing` covers the samples from `start` on."""
    from scipy.ndimage import maximum_filter1d

    times = np.arange(start, start + len(missing)) * (stage_fs / fs)
    first = min(int(times[0]), len(measures) - 1)
    known = measures[first : int(times[-1]) + 2]
    beta, gamma_g_s2 = (np.interp(times, first + np.arange(len(known)), each) for each in known.T)
    gamma = gamma_g_s2 * _STANDARD_GRAVITY * (round(stage_fs) / stage_fs) ** 2
    extent = maximum_filter1d(gamma, round(LONGEST_CYCLE_S * fs))
    return [np.where(missing, np.nan, each) for each in (beta, gamma, extent)]


def cut_windows(
    accel_g: ArrayLike, fs: float, up: str | ArrayLike, engine: str
) -> tuple[Floats, Flags, Windows]:
    """The centre of every whole window, whether it has a gap, and what the `accel` stage finds."""
    check_engine(engine)
    fs, direction = accel_rate(fs), up_vector(up)
    values, missing = prepare_accel(accel_g, needs_gravity=True)
    values, stage_fs = resample(values, fs, stages.ACCEL_HZ)
    time_s, gap = window_times(len(values), stage_fs, Gaps.of(missing), fs)
    if len(time_s):
        mirrored = np.pad(values, ((0, stages.HOP_SAMPLES), (0, 0)), mode="symmetric")
        windows = run_accel(engine, mirrored, direction)
    else:
        windows = Windows(
            np.empty(0),
            np.empty(0),
            np.empty(0),
            *(np.empty((0, n)) for n in (len(FEATURES), 3, 4)),
        )
    return time_s, gap, windows


def window_times(samples: int, stage_fs: float, gaps: Gaps, fs: float) -> tuple[Floats, Flags]:
    """The centre of each window of `samples` at `stage_fs`, and whether it has a gap."""
    starts = np.arange(0, samples - stages.WINDOW_SAMPLES + 1, stages.HOP_SAMPLES)
    edges = np.add.outer([0, stages.WINDOW_SAMPLES], starts) * (fs / stage_fs)
    first, stop = np.ceil(edges - 1e-6).astype(np.int64)
    return (starts + stages.WINDOW_SAMPLES / 2) / stage_fs, gaps.touch(first, stop)


def features_of(time_s: Floats, gap: Flags, windows: Windows) -> WindowFeatures:
    return WindowFeatures(time_s, *(np.where(gap, np.nan, values) for values in windows[:3]))


def activity_of(
    time_s: Floats, gap: Flags, windows: Windows, table: bytes, engine: str
) -> Activity:
    return Activity(time_s, np.where(gap, "", label_windows(windows, table, engine)))


def label_windows(windows: Windows, table: bytes, engine: str) -> NDArray[np.str_]:
    names, count = np.array(LABELS), len(windows.dc_g)
    if not count:
        return names[:0]
    held = np.minimum(np.arange(count + stages.ACTIVITY_DELAY_WINDOWS), count - 1)
    return names[run_activity(engine, Windows(*(values[held] for values in windows)), table)]


def _checked_rotations(rotation: ArrayLike, count: int) -> Floats:
    matrices = arguments.floats("rotation", rotation)
    if matrices.shape not in ((3, 3), (count, 3, 3)):
        raise InputError(
            f"rotation must have shape (3, 3) or ({count}, 3, 3), not {matrices.shape}"
        )
    if not np.isfinite(matrices).all() or not np.allclose(
        matrices @ matrices.mT, np.eye(3), atol=0.02
    ):
        raise InputError("rotation must be orthonormal")
    return np.broadcast_to(matrices, (count, 3, 3))
