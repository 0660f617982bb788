"""Each accelerometer stage in any engine. Inputs come padded for its delay."""

from collections.abc import Iterator

import numpy as np

from .engines import RunningStage, run_stage
from .series import Series, blocks, spans
from .stages.accel import ACCEL, ACTIVITY, MOTION, WINDOW_SAMPLES
from .trace import Floats, Ints
from .windows import Windows

COUNTS_PER_G = 2048  # so that ±16 g fits


def to_counts(accel_g: Floats) -> Ints:
    return np.rint(accel_g * COUNTS_PER_G).clip(-32768, 32767).astype(np.int32)


def up_settings(up: Floats) -> dict[str, int]:
    return {f"up_{axis}": round(2**14 * value) for axis, value in zip("xyz", up, strict=True)}


def run_accel(engine: str, accel_g: Series, up: Floats) -> Windows:
    if engine == "ideal":
        from .ideal.accel import accel

        return accel(accel_g[:], up)
    cutter = RunningStage(engine, ACCEL, counts_per_g=COUNTS_PER_G, **up_settings(up))
    parts = [_windows_of(cutter.feed(to_counts(block))) for block in blocks(accel_g)]
    return Windows(*map(np.concatenate, zip(*parts, strict=True)))


def _windows_of(found: dict[str, Ints]) -> Windows:
    squares = found["energy_high"] * 2.0**32 + found["energy_low"]
    return Windows(
        found["dc_counts"] / COUNTS_PER_G,
        found["tilt_deg_q6"] / 64,
        WINDOW_SAMPLES * squares / COUNTS_PER_G**2,
        *(found[name].astype(np.int32) for name in ("features", "gravity_q14", "norm_mg")),
    )


def run_activity(engine: str, windows: Windows, model: bytes) -> Ints:
    if engine == "ideal":
        from .ideal.activity import activity

        return activity(windows, model)
    inputs = windows.features, windows.gravity_q14, windows.norm_mg
    return run_stage(engine, ACTIVITY, *inputs, model=model)["label"]


def run_motion(
    engine: str, accel_g: Series, fs_hz: int, rotations: Series | None
) -> Iterator[Floats]:
    """Blocks of rows of β in g and γ in g·s²."""
    if engine == "ideal":
        from .ideal.motion import motion

        yield np.column_stack(
            motion(accel_g[:], fs_hz, None if rotations is None else rotations[:])
        )
        return
    meter = RunningStage(engine, MOTION, fs_hz=fs_hz, rotate=int(rotations is not None))
    for start, stop in spans(len(accel_g)):
        matrices = np.zeros((stop - start, 9), np.int32)
        if rotations is not None:
            matrices[:] = np.rint(2**14 * rotations[start:stop]).reshape(-1, 9)
        found = meter.feed(to_counts(accel_g[start:stop]), matrices)
        beta_and_gamma = found["beta_counts"], found["gamma_counts_s2_q11"] / 2**11
        yield np.divide(np.column_stack(beta_and_gamma), COUNTS_PER_G)
