"""Resample to 100 Hz, band-pass, differentiate, rectify, integrate, and pick the peaks."""

from typing import NamedTuple

import numpy as np

from ..trace import Floats
from .resample import window_means

TICK_HZ = 100
CONFIRM_TICKS = 20
_BAND_PASS = np.array([1, 2, 0, -2, -1])
_DERIVATIVE = np.array([1, 0, -1])
_WINDOW_TICKS = 12
_SEARCH_TICKS = 16
_MIN_HEIGHT_UV = 256


class Peak(NamedTuple):
    tick: int
    height: float
    slope: float


class Mark(NamedTuple):
    time_ticks: float
    upward_lead: float
    swing: float


class Peaks:
    def __init__(self, ecg_uv: Floats, fs_hz: int) -> None:
        self._samples_per_tick = width = fs_hz / TICK_HZ
        count = len(ecg_uv) * TICK_HZ // fs_hz
        self.ticks = window_means(ecg_uv, (np.arange(count) + 0.5) * width, width)
        self.slope = np.convolve(self.ticks, np.convolve(_BAND_PASS, _DERIVATIVE))[:count]
        self.integrated = np.convolve(abs(self.slope), np.ones(_WINDOW_TICKS))[:count]
        self._upward, self._upward_lead = True, 0.0

    def confirmed(self) -> dict[int, Peak]:
        """Peaks that stood unbeaten for 200 ms, by the tick at which that became known."""
        found: dict[int, Peak] = {}
        best: Peak | None = None
        before = steepest = 0.0
        for tick, (level, slope) in enumerate(
            zip(self.integrated.tolist(), self.slope.tolist(), strict=True)
        ):
            steepest = max(steepest, abs(slope))
            if level > before and level > (best.height if best else _MIN_HEIGHT_UV):
                best = Peak(tick, level, steepest)
            elif best and tick == best.tick + CONFIRM_TICKS:
                found[tick], best, steepest = best, None, 0.0
            before = level
        return found

    def locate(self, peak: Peak) -> Mark:
        """The extreme in the usual direction, unless the other is twice as large."""
        start = peak.tick - _SEARCH_TICKS
        around = self.ticks.take(np.arange(start - 1, peak.tick + 1), mode="clip")
        around = around - (around[1] + around[-2]) / 2
        up, down = around[1:-1].max(), -around[1:-1].min()
        if up < (down / 2 if self._upward else down * 2):
            around = -around
        at = int(around[1:-1].argmax())
        over_earlier, over_later = around[at + 1] - around[at], around[at + 1] - around[at + 2]
        if over_earlier <= 0 or over_later <= 0:
            return Mark(start + at + float(over_earlier > 0), up - down, up + down)
        return Mark(start + at + over_earlier / (over_earlier + over_later), up - down, up + down)

    def report(self, mark: Mark) -> int:
        self._upward_lead += (mark.upward_lead - self._upward_lead) / 8
        if abs(self._upward_lead) > mark.swing / 8:
            self._upward = self._upward_lead > 0
        return int(np.ceil(mark.time_ticks * self._samples_per_tick)) - 1
