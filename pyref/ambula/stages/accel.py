"""The stages on the accelerometer."""

from .. import activity_table
from ..declaration import Config, Field, Setting, Stage, Status, scalar_taps

ACCEL_HZ = 50
WINDOW_SAMPLES = 64
HOP_SAMPLES = 32
ACTIVITY_DELAY_WINDOWS = 4
MOTION_MIN_HZ = 25
MOTION_MAX_HZ = 1000
MOTION_DELAY_S = 4

_COUNTS = Field("counts", "i16", 3)
_FOR_ACTIVITY = (
    Field("features", "u8", len(activity_table.FEATURES)),
    Field("gravity_q14", "i16", 3),
    Field("norm_mg", "i16", 4),
)


def _up_fault(config: Config) -> str:
    return "" if any(config[f"up_{axis}"] for axis in "xyz") else "up must not be the zero vector"


def _model_fault(config: Config) -> str:
    try:
        activity_table.decode(config["model"])
    except ValueError as error:
        return f"the model is not valid: {error}"
    return ""


ACCEL = Stage(
    name="accel",
    revision=1,
    per="sample",
    settings=(
        Setting("counts_per_g", "u16", 32, 32767, Status.BAD_SCALE),
        Setting("up_x", "i16", -32768, 32767, Status.BAD_AXIS, 1),
        Setting("up_y", "i16", -32768, 32767, Status.BAD_AXIS, 0),
        Setting("up_z", "i16", -32768, 32767, Status.BAD_AXIS, 0, _up_fault),
    ),
    inputs=(_COUNTS,),
    taps=tuple(
        Field(f"{signal}_{axis}", "i16", member=f"axes[{number}].{signal}")
        for signal in ("motion", "posture")
        for number, axis in enumerate("xyz")
    ),
    outputs=(
        Field("dc_counts", "u16"),
        Field("tilt_deg_q6", "u16"),
        Field("energy_low", "u32"),
        Field("energy_high", "u8"),
        *_FOR_ACTIVITY,
    ),
    result_type="amb_accel_window",
    sometimes=True,
)

ACTIVITY = Stage(
    name="activity",
    revision=1,
    per="window",
    settings=(Setting("model", "table", 0, 65535, Status.BAD_MODEL, fault=_model_fault),),
    inputs=_FOR_ACTIVITY,
    taps=(
        Field("votes_q4", "i16", len(activity_table.STEADY_LABELS), "votes_q4"),
        *scalar_taps("unsettled:u8", "climb_mm:i16", "posture:u8"),
    ),
    outputs=(Field("label", "u8"),),
    result_type="amb_activity_result",
    sometimes=True,
)

MOTION = Stage(
    name="motion",
    revision=1,
    per="sample",
    settings=(
        Setting("fs_hz", "u16", MOTION_MIN_HZ, MOTION_MAX_HZ, Status.BAD_RATE),
        Setting("rotate", "bool", 0, 1, Status.OK, 0),
    ),
    memory_words=lambda c: 3 * (8 * c["fs_hz"] + 1),
    inputs=(_COUNTS, Field("rotation_q14", "i16", 9)),
    taps=(
        Field("sums", "i32", 3, "sums"),
        Field("dynamic", "i16", 3, "dynamic"),
        Field("position_q11", "i32", 3, "position_q11"),
    ),
    outputs=(Field("beta_counts", "u16"), Field("gamma_counts_s2_q11", "u32")),
    result_type="amb_motion_result",
    sometimes=True,
)
