"""The stages from an ECG and a chest accelerometer to the pre-ejection period."""

from ..declaration import Field, Setting, Stage, Status, scalar_taps
from .ecg import ECG_MAX_HZ

TICK_HZ = 250  # the rate of all that follows the band filters, and the lowest that they take
BAND_DELAY_TICKS = 152
NO_MARK_TICKS = -32768
FRAME_POINTS = 128
R_POINT = 28
LAST_AO_POINT = R_POINT + 37  # 148 ms
COMPLEX = slice(20, 84)  # from 32 ms before R to 220 ms after
REACH_POINTS = 16
SURE_PERCENT = 50
SIZED_BY = ("motion", "time", "beats")
# For each of SIZED_BY: clean beats' worth, seconds, beats.
DEFAULT_SIZES = (6, 30, 16)
DEFAULT_OVERLAPS_PERCENT = (50, 0, 25)
LONGEST_S = {"motion": 30, "beats": 240}  # an ensemble that has not filled by then ends anyway
MIN_REST_S, MAX_REST_S = 5, 1800

_METHOD = Setting("method", "u8", 0, 1, Status.BAD_METHOD, 0)
_TICK = (Field("ecg_uv", "i16"), Field("scg_g_q14", "i16"), Field("mark_ticks", "i16"))
_POINTS = Field("points_g_q14", "i16", FRAME_POINTS)
_AVERAGE = (_POINTS, Field("rest", "bool"), Field("clarity_q4", "u16"))

SCG_BAND = Stage(
    name="scg_band",
    revision=1,
    per="sample",
    settings=(
        Setting("fs_hz", "u16", TICK_HZ, ECG_MAX_HZ, Status.BAD_RATE),
        Setting("counts_per_g", "u16", 256, 65535, Status.BAD_SCALE),
        _METHOD,
    ),
    inputs=(Field("ecg_uv", "i16"), Field("scg_counts", "i16"), Field("mark_delay_samples", "u16")),
    taps=(
        Field("ecg_high_passed", "i16", member="ecg.high_passed"),
        Field("scg_high_passed", "i16", member="scg.high_passed"),
    ),
    outputs=_TICK,
    result_type="amb_scg_tick",
    sometimes=True,
)

ENSEMBLE = Stage(
    name="ensemble",
    revision=1,
    per="sample",
    settings=(
        Setting("rest_s", "u16", MIN_REST_S, MAX_REST_S, Status.BAD_ENSEMBLE, 60),
        Setting("by", "u8", 0, len(SIZED_BY) - 1, Status.BAD_METHOD, 0),
        Setting("size", "u8", 2, 240, Status.BAD_ENSEMBLE, lambda c: DEFAULT_SIZES[c["by"] % 3]),
        Setting(
            "overlap_percent",
            "u8",
            0,
            50,
            Status.BAD_ENSEMBLE,
            lambda c: DEFAULT_OVERLAPS_PERCENT[c["by"] % 3],
        ),
    ),
    inputs=_TICK,
    taps=scalar_taps("frames.offset_q14:i16", "beat_energy:i32"),
    outputs=(
        Field("beats", "u16"),
        Field("first_ticks", "u32"),
        Field("centre_ticks", "u32"),
        Field("last_ticks", "u32"),
        *_AVERAGE,
    ),
    result_type="amb_ensemble_average",
    sometimes=True,
)

EMD = Stage(
    name="emd",
    revision=1,
    per="ensemble",
    settings=(Setting("max_sifts", "u8", 1, 50, Status.BAD_LENGTH, 10),),
    inputs=(_POINTS,),
    taps=scalar_taps("gain_bits:u8", "extrema:u8"),
    outputs=(Field("sifts", "u8"), Field("converged", "bool"), _POINTS),
    result_type="amb_emd_mode",
)

PEP = Stage(
    name="pep",
    revision=1,
    per="ensemble",
    settings=(_METHOD,),
    inputs=_AVERAGE,
    taps=scalar_taps("rest_ms_q6:i16", "match_q14:i16", "lead_q4:i16"),
    outputs=(
        Field("sure", "bool"),
        Field("confidence_percent", "u8"),
        Field("pep_ms_q6", "i16"),
        Field("change_ms_q6", "i16"),
        Field("relative_q12", "i16"),
    ),
    result_type="amb_pep_result",
)
