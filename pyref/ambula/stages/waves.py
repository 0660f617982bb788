"""The stage that finds P and T peaks."""

from ..declaration import Field, Setting, Stage, Status, scalar_taps
from .ecg import ECG_MAX_HZ, ECG_MIN_HZ

TICK_HZ = 100
SPAN_TICKS, P_REACH_TICKS, LONGEST_WAIT_TICKS = 56, 36, 100


def sample_ticks_q14(fs_hz: int) -> int:
    """One sample's length in ticks. Its rounding leaves a tick within 0.03 % of 10 ms."""
    return ((TICK_HZ << 14) + fs_hz // 2) // fs_hz


WAVES = Stage(
    name="waves",
    revision=1,
    per="sample",
    settings=(
        Setting("fs_hz", "u16", ECG_MIN_HZ, ECG_MAX_HZ, Status.BAD_RATE),
        Setting("history_ticks", "u16", 150, 1000, Status.BAD_HISTORY, 350),
        Setting("method", "u8", 0, 1, Status.BAD_METHOD, 0),
    ),
    memory_words=lambda c: c["history_ticks"],
    inputs=(Field("ecg_uv", "i16"), Field("mark_delay_samples", "u16")),
    taps=scalar_taps("smooth_uv:i16", "usual.learnt:u8", "evidence_q8:i16"),
    outputs=(
        Field("delay_samples", "u16"),
        Field("p_before_samples", "u16"),
        Field("t_after_samples", "u16"),
    ),
    result_type="amb_waves_beat",
    sometimes=True,
)
