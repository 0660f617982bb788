"""`find_waves`, a block at a time."""

from typing import Any

import numpy as np

from ..gaps import Bridged
from ..series import buffered, whole
from ..trace import Ints
from ..waves import _CLEARANCE_S, _PAUSE_S, _REHEARSAL_S, Waves, _offsets, find_waves


def waves_in_blocks(ecg: Bridged, fs_hz: int, beats: Ints, engine: Any) -> Waves:
    if not len(beats):
        return Waves(beats, beats, beats)
    if engine == "ideal":
        return find_waves(whole(ecg.given), fs_hz, beats, engine=engine)
    ecg_mv, start, pause = buffered(ecg.samples), max(beats[0] - fs_hz, 0), _PAUSE_S * fs_hz
    opening = ecg_mv[start : start + _REHEARSAL_S * fs_hz]
    rehearsed = beats[beats < start + len(opening)] - start
    lead_in = np.r_[opening, np.linspace(opening[-1], ecg_mv[:1][0], pause)]
    pieces: Any = [lead_in, ecg_mv, np.full(pause, ecg_mv[-1:][0])]
    before, after = _offsets(engine, pieces, fs_hz, np.r_[rehearsed, beats + len(lead_in)], 0)
    shifts, reach = np.array([-before, after])[:, len(rehearsed) :], round(_CLEARANCE_S * fs_hz)
    peaks = beats + shifts
    clear = ~ecg.gaps.touch(peaks - reach, peaks + reach + 1)
    inside = (peaks >= reach) & (peaks + reach < len(ecg_mv))
    return Waves(beats, *np.where((shifts != 0) & clear & inside, peaks, -1))
