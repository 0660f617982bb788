"""The stage that subtracts the artefact which the accelerometer predicts."""

from ..declaration import Field, Setting, Stage, Status, scalar_taps
from .ecg import ECG_MAX_HZ, ECG_MIN_HZ

TRUSTED_Q4 = 48

CANCEL = Stage(
    name="cancel",
    revision=2,
    per="sample",
    settings=(
        Setting("fs_hz", "u16", ECG_MIN_HZ, ECG_MAX_HZ, Status.BAD_RATE),
        Setting("history_ticks", "u16", 75, 250, Status.BAD_HISTORY, 150),
        Setting("method", "u8", 0, 1, Status.BAD_METHOD, 0),
        Setting("centred", "bool", 0, 1, Status.OK, 0),
    ),
    memory_words=lambda c: 4 * c["history_ticks"],
    inputs=(
        Field("ecg_uv", "i16"),
        Field("counts", "i16", 3),
        Field("mark_delay_samples", "u16"),
    ),
    taps=(*scalar_taps("fit.trust_q4:u8"), Field("weights_q8", "i16", 3, "fit.weights_q8")),
    outputs=(Field("clean_uv", "i16"),),
)
