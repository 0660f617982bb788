"""Means over windows whose edges fall between samples."""

import numpy as np

from ..trace import Floats


def window_means(signal: Floats, centres: Floats, widths: Floats | float) -> Floats:
    """Sample n holds its value from time n to n + 1; the end samples hold theirs for ever."""
    area_before = np.cumsum(signal) - signal

    def area_until(times: Floats) -> Floats:
        index = np.clip(np.floor(times), 0, len(signal) - 1).astype(np.int64)
        area: Floats = area_before[index] + signal[index] * (times - index)
        return area

    return (area_until(centres + widths / 2) - area_until(centres - widths / 2)) / widths
