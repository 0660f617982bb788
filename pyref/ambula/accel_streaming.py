"""The accelerometer stages on raw counts, with the calls and results of their C functions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import arguments
from .activity_model import ActivityModel, model_table
from .activity_table import LABELS
from .checked_stream import CheckedStream, FixedEngine
from .errors import InputError
from .stages.accel import ACCEL, ACTIVITY, MOTION
from .trace import Ints


@dataclass(frozen=True)
class AccelWindow:
    """`amb_accel_window`, with the two parts of the energy joined."""

    dc_counts: int
    tilt_deg_q6: int
    energy: int
    features: Ints
    gravity_q14: Ints
    norm_mg: Ints


@dataclass(frozen=True)
class MotionSample:
    """`amb_motion_result`."""

    beta_counts: int
    gamma_counts_s2_q11: int


class AccelWindower:
    """Three axes at 50 Hz in, a window every 32 samples out."""

    def __init__(
        self, counts_per_g: int, up: Sequence[int] = (1, 0, 0), *, engine: FixedEngine = "c"
    ) -> None:
        if np.shape(up) != (3,):
            raise InputError("up must be three whole numbers")
        self._stream = CheckedStream(
            ACCEL, engine, counts_per_g=counts_per_g, up_x=up[0], up_y=up[1], up_z=up[2]
        )

    def step(self, counts: ArrayLike) -> AccelWindow | None:
        return next(iter(self.process(arguments.floats("counts", counts)[None])), None)

    def process(self, counts: ArrayLike) -> list[AccelWindow]:
        found = self._stream.run(counts)
        energy = (found["energy_high"] << 32) + found["energy_low"]
        scalars = (values.tolist() for values in (found["dc_counts"], found["tilt_deg_q6"], energy))
        return list(
            map(AccelWindow, *scalars, found["features"], found["gravity_q14"], found["norm_mg"])
        )


class ActivityClassifier:
    """A window in, the label of the window four calls ago out."""

    def __init__(
        self,
        model: Literal["default", "published"] | ActivityModel = "default",
        *,
        engine: FixedEngine = "c",
    ) -> None:
        self._stream = CheckedStream(ACTIVITY, engine, model=model_table(model))

    def step(self, window: AccelWindow) -> str | None:
        if not isinstance(window, AccelWindow):
            raise InputError(f"window must be an AccelWindow, not {type(window).__name__}")
        found = self._stream.run([window.features], [window.gravity_q14], [window.norm_mg])
        return next((LABELS[label] for label in found["label"]), None)


class MotionMeter:
    """Three axes in, β and γ of the sample 4 s ago out. With `rotate`, each takes a Q14 matrix."""

    def __init__(self, fs_hz: int, rotate: bool = False, *, engine: FixedEngine = "c") -> None:
        self._rotate = bool(rotate)
        self._stream = CheckedStream(MOTION, engine, fs_hz=fs_hz, rotate=int(self._rotate))

    def step(self, counts: ArrayLike, rotation_q14: ArrayLike | None = None) -> MotionSample | None:
        matrix = (
            None if rotation_q14 is None else arguments.floats("rotation_q14", rotation_q14)[None]
        )
        return next(iter(self.process(arguments.floats("counts", counts)[None], matrix)), None)

    def process(
        self, counts: ArrayLike, rotation_q14: ArrayLike | None = None
    ) -> list[MotionSample]:
        if self._rotate != (rotation_q14 is not None):
            raise InputError("rotation_q14 must be given with rotate=True, and only then")
        rows = arguments.floats("counts", counts)
        matrices = np.zeros((*rows.shape[:1], 9))
        if rotation_q14 is not None:
            matrices = arguments.floats("rotation_q14", rotation_q14)
        found = self._stream.run(
            rows, matrices.reshape(-1, 9) if matrices.shape[1:] == (3, 3) else matrices
        )
        return list(
            map(MotionSample, found["beta_counts"].tolist(), found["gamma_counts_s2_q11"].tolist())
        )
