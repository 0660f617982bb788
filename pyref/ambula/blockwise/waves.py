"""The P and T peaks of an ECG whose beats are known."""

import numpy as np

from ..engines import RunningStage
from ..gaps import Bridged
from ..marked_ecg import Microvolts, marked, microvolts
from ..stages.waves import WAVES
from ..trace import Ints

_REHEARSAL_S = 10
_PAUSE_S = 3  # longer than any interval that the stage takes for one
_CLEARANCE_S = 0.03  # the edge of a gap can pass for a peak


def waves_in_blocks(
    ecg: Bridged, fs_hz: int, beats: Ints, engine: str, method: int = 0
) -> tuple[Ints, Ints]:
    """For each beat, the index of its P and of its T, or -1."""
    if not len(beats):
        return beats.copy(), beats.copy()
    # The stage hears the first beats twice, so that it knows the usual beat when they count.
    ecg_mv, start, pause = ecg.samples, max(beats[0] - fs_hz, 0), _PAUSE_S * fs_hz
    opening = ecg_mv[start : start + _REHEARSAL_S * fs_hz]
    rehearsed = beats[beats < start + len(opening)] - start
    lead_in = np.r_[opening, np.linspace(opening[-1], ecg_mv[:1][0], pause)]
    blocks_uv = microvolts([lead_in, ecg_mv, np.repeat(ecg_mv[-1:], pause)], fs_hz, engine)
    marks = np.r_[rehearsed, beats + len(lead_in)]
    before, after = _offsets(blocks_uv, fs_hz, marks, engine, method)
    shifts, reach = np.array([-before, after])[:, len(rehearsed) :], round(_CLEARANCE_S * fs_hz)
    peaks = beats + shifts
    clear = ~ecg.gaps.touch(peaks - reach, peaks + reach + 1)
    inside = (peaks >= reach) & (peaks + reach < len(ecg_mv))
    p, t = np.where((shifts != 0) & clear & inside, peaks, -1)
    return p, t


def _offsets(
    blocks_uv: Microvolts, fs_hz: int, beats: Ints, engine: str, method: int
) -> tuple[Ints, Ints]:
    """Samples from P to R and from R to T."""
    if engine == "ideal":
        from ..ideal.waves import waves

        [ecg_uv] = blocks_uv
        return waves(ecg_uv, fs_hz, beats, bool(method))
    finder = RunningStage(engine, WAVES, fs_hz=fs_hz, method=method)
    found = [finder.feed(ecg_uv, marks).values() for _, ecg_uv, marks in marked(blocks_uv, beats)]
    *_, before, after = map(np.concatenate, zip(*found, strict=True))
    return before, after
