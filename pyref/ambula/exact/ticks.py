"""Means over ticks of 10 ms. A sample that straddles two ticks is shared between them."""

from ..stages.waves import sample_ticks_q14
from .arith import ONE_Q14, round_shift


class Ticks:
    def __init__(self, fs_hz: int) -> None:
        self.step_q14 = sample_ticks_q14(fs_hz)
        self.phase_q14 = 0  # the time since the last tick ended
        self._area = 0

    def step(self, value: int) -> int | None:
        self._area += value * self.step_q14
        self.phase_q14 += self.step_q14
        if self.phase_q14 < ONE_Q14:
            return None
        self.phase_q14 -= ONE_Q14
        beyond = value * self.phase_q14
        mean, self._area = round_shift(self._area - beyond, 14), beyond
        return mean
