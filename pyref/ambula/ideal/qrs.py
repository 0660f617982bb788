"""The decision rules of Pan and Tompkins (1985). Times are in ticks of 10 ms."""

import numpy as np

from ..trace import Floats, Ints
from .qrs_peaks import CONFIRM_TICKS, Mark, Peak, Peaks

_LEARNING = 200
_T_WAVE = 36
_RELEARN = 800


def qrs(ecg_uv: Floats, fs_hz: int) -> Ints:
    peaks = Peaks(ecg_uv, fs_hz)
    confirmed = peaks.confirmed()
    beats: list[int] = []
    start = 0
    while start < len(peaks.ticks):
        start = _detect_until_lost(peaks, confirmed, start, beats)
    return np.array(beats, np.int64)


def _detect_until_lost(
    peaks: Peaks, confirmed: dict[int, Peak], start: int, beats: list[int]
) -> int:
    """Learn the levels, then append beats. Returns the tick at which to start over."""
    learning = range(start, start + _LEARNING)
    signal = max((confirmed[t].height ** 2 / 2 for t in learning if t in confirmed), default=0.0)
    noise, mean_rr = 0.0, 100.0
    last = Peak(learning[-1] - CONFIRM_TICKS - _T_WAVE, 0.0, 0.0)
    reserve: tuple[Peak, Mark] | None = None

    for now in range(learning.stop, len(peaks.ticks)):
        since_beat = now - CONFIRM_TICKS - last.tick
        found, weight = None, 1 / 8
        if peak := confirmed.get(now):
            t_wave = since_beat < _T_WAVE and peak.slope < last.slope / 2
            if peak.height**2 > noise + (signal - noise) / 4 and not t_wave:
                found = peak, peaks.locate(peak)
            else:
                noise += (peak.height**2 - noise) / 8
                if since_beat >= _T_WAVE and (not reserve or peak.height > reserve[0].height):
                    reserve = peak, peaks.locate(peak)
        overdue = not found and since_beat > 13 / 8 * mean_rr
        if overdue and reserve and reserve[0].height ** 2 > (noise + (signal - noise) / 4) / 2:
            found, weight = reserve, 1 / 4
        if found:
            signal += weight * (found[0].height ** 2 - signal)
            if last.height:
                mean_rr += (min(found[0].tick - last.tick, 200) - mean_rr) / 8
            last, reserve = found[0], None
            beats.append(peaks.report(found[1]))
        elif since_beat >= _RELEARN:
            return now + 1
    return len(peaks.ticks)
