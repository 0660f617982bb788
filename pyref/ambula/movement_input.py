"""An ECG made ready for a movement model: its beats framed, and which of them are normal."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .ecg import ecg_rate_hz, prepare_ecg
from .ecg_engines import engine_named
from .frames import spans_of
from .gaps import Gaps
from .marked_ecg import beats_of
from .trace import Flags, Floats, Ints

_OFFSET_S = 2


class FramedEcg(NamedTuple):
    fs_hz: int
    ecg_mv: Floats  # NaN where samples are missing
    ecg_uv: NDArray[Any]  # from the front end
    beats: Ints
    points_uv: NDArray[Any]
    whole: Flags  # no sample of the frame is missing
    odd: Flags  # ectopic, or not whole

    @property
    def skip(self) -> Flags:
        """The frames that nothing is learned from."""
        reach = spans_of(self.beats, self.fs_hz) // 2
        cut_short = (self.beats <= reach) | (self.beats + reach >= len(self.ecg_mv))
        skip: Flags = self.odd | cut_short | (self.beats == self.beats[:1])
        return skip


def frame_ecg(
    ecg_mv: ArrayLike, fs: float, beats: ArrayLike | None, length: int, engine: str
) -> FramedEcg:
    chosen, fs_hz = engine_named(engine), ecg_rate_hz(fs)
    bridged_mv, missing = prepare_ecg(ecg_mv, fs_hz)
    sample = beats_of(engine, beats, bridged_mv, missing, fs_hz)
    given_mv = np.where(missing, np.nan, bridged_mv)
    if not len(sample):
        none = np.empty(0, bool)
        return FramedEcg(fs_hz, given_mv, np.empty(0), sample, np.empty((0, length)), none, none)

    # The front end takes its first sample as the offset, and a record may start on an R peak.
    offset_mv = np.median(bridged_mv[: _OFFSET_S * fs_hz])
    ecg_uv = chosen.frontend(np.r_[offset_mv, bridged_mv], fs_hz)[1:]
    frames = chosen.beat(ecg_uv, fs_hz, sample, length)
    reach = spans_of(sample, fs_hz) // 2
    whole = ~Gaps.of(missing).touch(sample - reach, sample + reach + 1)
    odd = ~whole
    if whole.any():
        odd[whole] = chosen.ectopic(frames.select(whole), fs_hz)
    return FramedEcg(fs_hz, given_mv, ecg_uv, sample, frames.points_uv, whole, odd)
