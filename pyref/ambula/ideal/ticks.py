"""A signal as its means over ticks of 10 ms or, given twice the rate, of 20 ms."""

import numpy as np

from ..stages.waves import sample_ticks_q14
from ..trace import Floats
from .resample import window_means


def tick_samples(fs_hz: int) -> float:
    return 2**14 / sample_ticks_q14(fs_hz)


def tick_means(signal: Floats, fs_hz: int) -> Floats:
    """One for each whole tick."""
    count, width = len(signal) * sample_ticks_q14(fs_hz) >> 14, tick_samples(fs_hz)
    return window_means(signal, (np.arange(count) + 0.5) * width, width)
