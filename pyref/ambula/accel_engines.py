"""Each accelerometer stage on a whole array, in any engine. Inputs come padded for its delay."""

import numpy as np

from .engines import run_stage
from .stages.accel import ACCEL, ACTIVITY, MOTION, WINDOW_SAMPLES
from .trace import Floats, Ints
from .windows import Windows

COUNTS_PER_G = 2048  # so that ±16 g fits


def to_counts(accel_g: Floats) -> Ints:
    return np.rint(accel_g * COUNTS_PER_G).clip(-32768, 32767).astype(np.int32)


def up_settings(up: Floats) -> dict[str, int]:
    return {f"up_{axis}": round(2**14 * value) for axis, value in zip("xyz", up, strict=True)}


def run_accel(engine: str, accel_g: Floats, up: Floats) -> Windows:
    if engine == "ideal":
        from .ideal.accel import accel

        return accel(accel_g, up)
    return windows_of(
        run_stage(engine, ACCEL, to_counts(accel_g), counts_per_g=COUNTS_PER_G, **up_settings(up))
    )


def windows_of(found: dict[str, Ints]) -> Windows:
    squares = found["energy_high"] * 2.0**32 + found["energy_low"]
    return Windows(
        found["dc_counts"] / COUNTS_PER_G,
        found["tilt_deg_q6"] / 64,
        WINDOW_SAMPLES * squares / COUNTS_PER_G**2,
        found["features"],
        found["gravity_q14"],
        found["norm_mg"],
    )


def run_activity(engine: str, windows: Windows, model: bytes) -> Ints:
    if engine == "ideal":
        from .ideal.activity import activity

        return activity(windows, model)
    inputs = windows.features, windows.gravity_q14, windows.norm_mg
    return run_stage(engine, ACTIVITY, *inputs, model=model)["label"]


def run_motion(
    engine: str, accel_g: Floats, fs_hz: int, rotations: Floats | None
) -> tuple[Floats, Floats]:
    """β in g and γ in g·s²."""
    if engine == "ideal":
        from .ideal.motion import motion

        return motion(accel_g, fs_hz, rotations)
    matrices = np.zeros((len(accel_g), 9), np.int32)
    if rotations is not None:
        matrices[:] = np.rint(2**14 * rotations).reshape(-1, 9)
    rotate = int(rotations is not None)
    return motion_of(
        run_stage(engine, MOTION, to_counts(accel_g), matrices, fs_hz=fs_hz, rotate=rotate)
    )


def motion_of(found: dict[str, Ints]) -> tuple[Floats, Floats]:
    return found["beta_counts"] / COUNTS_PER_G, found["gamma_counts_s2_q11"] / 2**11 / COUNTS_PER_G
