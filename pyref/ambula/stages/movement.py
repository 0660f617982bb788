"""The stages that recognise movement and remove its artefact from the ECG alone."""

from .. import movement_table
from ..declaration import Config, Field, Setting, Stage, Status, scalar_taps
from .ecg import ECG_MAX_HZ, ECG_MIN_HZ

FULL_STRENGTH_Q14 = 1 << 14


def _length(config: Config) -> int:
    return movement_table.frame_length(config["model"])


def _classes(config: Config) -> int:
    return 1 if movement_table.fault(config["model"]) else int(config["model"][1])


_MODEL = Setting(
    "model", "table", 0, 65535, Status.BAD_MODEL, fault=lambda c: movement_table.fault(c["model"])
)
_LINE = (
    Setting("fs_hz", "u16", ECG_MIN_HZ, ECG_MAX_HZ, Status.BAD_RATE),
    Setting(
        "delay_samples",
        "u16",
        lambda c: c["fs_hz"],
        8000,
        Status.BAD_HISTORY,
        lambda c: 4 * c["fs_hz"],
    ),
)
_LINE_TAPS = scalar_taps("line.artefact_uv:i16", "line.done_age:u16")
_ECG = Field("ecg_uv", "i16")
_CLEANED = (Field("cleaned_uv", "i16"),)

MOVEMENT = Stage(
    name="movement",
    revision=1,
    per="beat",
    settings=(_MODEL,),
    memory_words=lambda c: 2 * _length(c),
    inputs=(Field("points_uv", "i16", _length), Field("skip", "bool")),
    taps=(
        *scalar_taps("level_uv_q8:i32", "height_uv_q8:i32"),
        Field("beat_q12", "u32", _length, "beat_q12", digest=True),
        Field("costs_q12", "i32", _classes, "costs_q12"),
        Field("doubts_q12", "u16", _classes, "doubts_q12"),
    ),
    outputs=(Field("label", "u8"), Field("strength_q14", "u16")),
    result_type="amb_movement_result",
)

CLEAN = Stage(
    name="clean",
    revision=1,
    per="sample",
    settings=_LINE,
    memory_words=lambda c: c["delay_samples"] + 1,
    inputs=(
        _ECG,
        Field("frame_delay_samples", "u16"),
        Field("ectopic", "bool"),
        Field("strength_q14", "u16"),
    ),
    taps=(*scalar_taps("rr_samples_q3:u16", "line.baseline_uv:i16"), *_LINE_TAPS),
    outputs=_CLEANED,
    result_type="amb_clean_result",
    sometimes=True,
)

CLEAN_PUBLISHED = Stage(
    name="clean_published",
    revision=1,
    per="sample",
    settings=(*_LINE, _MODEL),
    memory_words=lambda c: 3 * _length(c) + 2 * c["delay_samples"] + 1,
    inputs=(_ECG, Field("mark_delay_samples", "u16")),
    taps=(*scalar_taps("movement.height_uv_q8:i32"), *_LINE_TAPS),
    outputs=_CLEANED,
    result_type="amb_clean_result",
    sometimes=True,
)
