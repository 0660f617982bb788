"""The detector's filter chain and peak picker. A tick is 10 ms."""

from collections import deque
from typing import NamedTuple

from .arith import clamp

_MAX_RISE = 2047
_MAX_SLOPE = 5461
_MIN_HEIGHT = 64
_WINDOW_TICKS = 12
_CONFIRM_TICKS = 20
_SEARCH_AGES = range(_CONFIRM_TICKS + 16, _CONFIRM_TICKS, -1)  # oldest first


class Mark(NamedTuple):
    age_ticks_q5: int
    upward_lead: int
    swing: int


class Peaks:
    def __init__(self, fs_hz: int, first_sample: int) -> None:
        unit = 2**14 // fs_hz
        self._sample_width, self._tick_width = 100 * unit, fs_hz * unit
        self._elapsed = self._area = 0  # of the tick under way
        self._sample = first_sample - 1
        self._history = deque([0] * 40, maxlen=40)  # indexed by age
        self._rises = deque([0] * 6, maxlen=6)
        self._window = deque([0] * _WINDOW_TICKS, maxlen=_WINDOW_TICKS)
        self._steepest = 0
        self._peak_age: int | None = None
        self._upward, self._upward_lead = True, 0
        self.tick = self.slope = self.integrated = self.height = self.peak_slope = 0

    def push(self, ecg_uv: int) -> bool:
        """Take a sample. True if it completed a tick."""
        self._sample += 1
        self._elapsed += self._sample_width
        self._area += ecg_uv * self._sample_width
        if self._elapsed < self._tick_width:
            return False
        self._elapsed -= self._tick_width
        overhang = ecg_uv * self._elapsed
        self.tick, self._area = (self._area - overhang) >> 16, overhang
        return True

    def confirm(self) -> bool:
        """Filter the new tick. True if a peak has now stood unbeaten for 200 ms."""
        self._rises.appendleft(clamp(self.tick - self._history[0], -_MAX_RISE, _MAX_RISE))
        self._history.appendleft(self.tick)
        r0, r1, r2, r3, r4, r5 = self._rises
        self.slope = r0 + 3 * r1 + 2 * r2 - 2 * r3 - 3 * r4 - r5
        self._window.append(min(abs(self.slope), _MAX_SLOPE))
        self._steepest = max(self._steepest, self._window[-1])
        before, self.integrated = self.integrated, sum(self._window)

        to_beat = _MIN_HEIGHT if self._peak_age is None else self.height
        if self.integrated > before and self.integrated > to_beat:
            self.height, self.peak_slope, self._peak_age = self.integrated, self._steepest, 0
        elif self._peak_age is not None:
            self._peak_age += 1
            if self._peak_age == _CONFIRM_TICKS:
                self._peak_age, self._steepest = None, 0
                return True
        return False

    def locate(self) -> Mark:
        """Find the R of the peak that was just confirmed."""
        ticks = self._history
        top = max(_SEARCH_AGES, key=ticks.__getitem__)
        bottom = min(_SEARCH_AGES, key=ticks.__getitem__)
        baseline = (ticks[_SEARCH_AGES[0]] + ticks[_SEARCH_AGES[-1]]) >> 1
        up, down = ticks[top] - baseline, baseline - ticks[bottom]
        upward = up >= down // 2 if self._upward else up // 2 >= down
        age, sign = (top, 1) if upward else (bottom, -1)
        over_earlier = sign * (ticks[age] - ticks[age + 1])
        over_later = sign * (ticks[age] - ticks[age - 1])
        # Where in its tick, in 32nds, the parabola through it and its neighbours turns.
        if over_earlier <= 0:
            vertex = 0
        elif over_later <= 0:
            vertex = 32
        else:
            total = over_earlier + over_later
            vertex = (32 * over_earlier + total // 2) // total
        return Mark(32 * (age + 1) - vertex, up - down, up + down)

    def report(self, mark: Mark, ticks_since_located: int) -> tuple[int, int]:
        """The R's sample number and its delay. The mark votes on which way R points."""
        self._upward_lead += (mark.upward_lead - self._upward_lead) >> 3
        if abs(self._upward_lead) > mark.swing // 8:
            self._upward = self._upward_lead > 0
        age = (mark.age_ticks_q5 + 32 * ticks_since_located) * self._tick_width >> 5
        delay = (age + self._elapsed) // self._sample_width
        return (self._sample - delay) % 2**32, delay
