"""Front end: counts with an offset into microvolts about zero."""

from .arith import clamp

_MIN_COUNTS, _MAX_COUNTS = -(2**23), 2**24 - 1
_MIN_LEVEL, _MAX_LEVEL = -32768 << 14, 32767 << 14


class Frontend:
    def __init__(self, fs_hz: int, counts_per_mv: int) -> None:
        self._uv_per_count_q14 = ((1000 << 14) + counts_per_mv // 2) // counts_per_mv
        self._max_change = 2**30 // self._uv_per_count_q14
        self._leak_q14 = (2**13 + fs_hz // 2) // fs_hz
        self._previous: int | None = None
        self._ecg_uv = 0
        self.level_uv_q14 = 0

    def step(self, counts: int) -> int:
        counts = clamp(counts, _MIN_COUNTS, _MAX_COUNTS)
        change = 0 if self._previous is None else counts - self._previous
        self._previous = counts
        rise = clamp(change, -self._max_change, self._max_change) * self._uv_per_count_q14
        level = self.level_uv_q14 + rise - self._ecg_uv * self._leak_q14
        self.level_uv_q14 = clamp(level, _MIN_LEVEL, _MAX_LEVEL)
        self._ecg_uv = (self.level_uv_q14 + 8192) >> 14
        return self._ecg_uv
