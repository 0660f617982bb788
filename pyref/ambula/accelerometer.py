"""Window features, activity and motion from a whole three-axis recording in g."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import arguments
from .accel_engines import run_activity
from .accel_input import accel_rate, checked_accel, up_vector
from .activity_model import ActivityModel, model_table
from .activity_table import LABELS
from .blockwise.accel import motion_in_blocks, windows_in_blocks
from .engines import EngineName, check_engine
from .errors import InputError
from .series import spans
from .stages import accel as stages
from .trace import Flags, Floats
from .windows import Windows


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
    accel = checked_accel(accel_g, needs_gravity=False)
    rotations = None if rotation is None else _checked_rotations(rotation, accel.gaps.length)
    columns, rows = np.empty((3, accel.gaps.length)), motion_in_blocks(accel, fs, engine, rotations)
    for start, stop in spans(len(rows)):
        columns[:, start:stop] = rows[start:stop].T
    return Motion(*columns)


def cut_windows(
    accel_g: ArrayLike, fs: float, up: str | ArrayLike, engine: str
) -> tuple[Floats, Flags, Windows]:
    """Checks the arguments of `windows_in_blocks`."""
    check_engine(engine)
    fs, direction = accel_rate(fs), up_vector(up)
    return windows_in_blocks(checked_accel(accel_g, needs_gravity=True), fs, direction, engine)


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
