"""The stages from ADC counts to the impact signal."""

from collections.abc import Callable

from ..declaration import Config, Field, Setting, Stage, Status, scalar_taps

ECG_MIN_HZ = 125
ECG_MAX_HZ = 1000
QRS_POINTS = 16
NO_MARK = 65535
BEAT_QUEUE = 4

_ECG_RATE = Setting("fs_hz", "u16", ECG_MIN_HZ, ECG_MAX_HZ, Status.BAD_RATE)
_LENGTH = Setting("length", "u16", 8, 160, Status.BAD_LENGTH, 64)
_ECG = Field("ecg_uv", "i16")
_POINTS = Field("points_uv", "i16", lambda c: c["length"])
_QRS_SHAPE = Field("qrs_uv", "i16", QRS_POINTS)
_RR = Field("rr_samples", "u16")
_ECTOPIC = Field("ectopic", "bool")


def _triangle(config: Config) -> int:
    return int(config["length"] * (config["length"] + 1) // 2)


FRONTEND = Stage(
    name="frontend",
    revision=2,
    per="sample",
    settings=(_ECG_RATE, Setting("counts_per_mv", "u32", 1, 100_000, Status.BAD_SCALE)),
    inputs=(Field("counts", "i32"),),
    taps=scalar_taps("level_uv_q14:i32"),
    outputs=(_ECG,),
)


def _detector(name: str, revision: int, *taps: str) -> Stage:
    return Stage(
        name=name,
        revision=revision,
        per="sample",
        settings=(_ECG_RATE, Setting("first_sample", "u32", 0, 2**32 - 1, Status.OK, 0)),
        inputs=(_ECG,),
        taps=scalar_taps("peaks.smooth:i16", "peaks.envelope:u16", *taps),
        outputs=(Field("sample", "u32"), Field("delay_samples", "u16")),
        result_type="amb_qrs_beat",
        sometimes=True,
        config_type="amb_qrs_config",
    )


QRS = _detector(
    "qrs",
    2,
    *(f"rules.usual.{name}_q8:i16" for name in ("floor", "level", "sharpness", "rr")),
    "rules.signal_lost:bool",
    "rules.heart_rate_bpm:u16",
)

QRS_1985 = _detector("qrs_1985", 1, "signal_level:u32", "noise_level:u32", "rr_ticks_q3:u16")

BEAT = Stage(
    name="beat",
    revision=2,
    per="sample",
    settings=(
        _ECG_RATE,
        _LENGTH,
        Setting(
            "history_samples",
            "u16",
            lambda c: c["fs_hz"] // 2,
            16000,
            Status.BAD_HISTORY,
            lambda c: 3 * c["fs_hz"],
        ),
    ),
    memory_words=lambda c: c["length"] + c["history_samples"],
    inputs=(_ECG, Field("mark_delay_samples", "u16")),
    taps=scalar_taps("since_r_samples:u16", "waiting:u8"),
    outputs=(Field("delay_samples", "u16"), _RR, Field("partial", "bool"), _POINTS, _QRS_SHAPE),
    result_type="amb_beat_frame",
    sometimes=True,
)

ECTOPIC = Stage(
    name="ectopic",
    revision=1,
    per="beat",
    settings=(_ECG_RATE,),
    inputs=(_QRS_SHAPE, _RR),
    taps=scalar_taps("distance_uv:i32", "rr_samples_q3:u16", "limit_uv:i32", "scatter_uv:i32"),
    outputs=(_ECTOPIC,),
)


def _impact(method: str, memory_words: Callable[[Config], int], taps: tuple[Field, ...]) -> Stage:
    return Stage(
        name=f"impact_{method}",
        revision=1,
        per="beat",
        settings=(
            _LENGTH,
            Setting(
                "components",
                "u16",
                1,
                lambda c: min(12, c["length"] // 2),
                Status.BAD_COMPONENTS,
                6,
            ),
            Setting("forgetting_q14", "u16", 8192, 16368, Status.BAD_FORGETTING, 15565),
        ),
        memory_words=memory_words,
        inputs=(_POINTS, _ECTOPIC),
        taps=(
            *scalar_taps(
                "model.work_exponent:u8", "model.residual_energy:u32", "model.level_uv_q6:i32"
            ),
            *taps,
            Field(
                "basis", "u32", lambda c: c["length"] * c["components"], "model.basis", digest=True
            ),
        ),
        outputs=(
            Field("residual_uv_q6", "u32"),
            Field("impact_uv_q6", "u32"),
            Field("settled", "bool"),
        ),
        result_type="amb_impact_result",
        config_type="amb_impact_config",
    )


IMPACT_COVARIANCE = _impact(
    "covariance",
    lambda c: _triangle(c) + c["length"] * (2 * c["components"] + 2),
    (
        *scalar_taps("covariance_exponent:u8"),
        Field("covariance", "u32", _triangle, "covariance", digest=True),
    ),
)

IMPACT_LOWRANK = _impact(
    "lowrank",
    lambda c: c["length"] * (c["components"] + 3),
    (Field("weights_uv_q6", "i32", lambda c: c["components"], "weights_uv_q6"),),
)
