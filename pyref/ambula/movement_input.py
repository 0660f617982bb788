"""An ECG made ready to fit or score a movement model: its frames, and which are normal."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .blockwise.movement import at_an_end, centred_uv
from .ecg import beats_of, checked_ecg, ecg_rate_hz
from .engines import check_engine
from .gaps import Bridged
from .marked_ecg import framed_beats, whole_frames
from .trace import Flags, Ints


class FramedEcg(NamedTuple):
    fs_hz: int
    ecg_uv: NDArray[Any]  # from the front end
    beats: Ints
    points_uv: NDArray[Any]
    whole: Flags  # no sample of the frame is missing
    odd: Flags  # ectopic, or not whole

    @property
    def skip(self) -> Flags:
        """The frames that nothing is learned from."""
        return self.odd | at_an_end(self.beats, self.fs_hz, len(self.ecg_uv))


def ecg_with_beats(
    ecg_mv: ArrayLike, fs: float, beats: ArrayLike | None, engine: str
) -> tuple[Bridged, int, Ints]:
    """The checked ECG, its whole rate and its beats."""
    check_engine(engine)
    fs_hz = ecg_rate_hz(fs)
    ecg = checked_ecg(ecg_mv, fs_hz)
    return ecg, fs_hz, beats_of(beats, ecg, fs_hz, engine)


def frame_ecg(
    ecg_mv: ArrayLike, fs: float, beats: ArrayLike | None, length: int, engine: str
) -> FramedEcg:
    ecg, fs_hz, r = ecg_with_beats(ecg_mv, fs, beats, engine)
    whole = whole_frames(r, fs_hz, ecg.gaps)
    if not len(r):
        return FramedEcg(fs_hz, np.empty(0), r, np.empty((0, length)), whole, whole)
    ecg_uv = np.concatenate(list(centred_uv(ecg, fs_hz, engine)))
    _, points_uv, odd = zip(*framed_beats([ecg_uv], fs_hz, r, whole, length, engine), strict=True)
    return FramedEcg(fs_hz, ecg_uv, r, np.concatenate(points_uv), whole, np.concatenate(odd))
