"""Rows that were stamped as they arrived, in packets or bursts, and not as they were sampled.

Such a stamp is late by a delay that varies but is never negative. So the earliest arrivals show the
sensor's pace, and only lateness that is never made up stands for lost rows."""

from math import ceil

import numpy as np

from ..trace import Floats, Ints

_FEWEST_STAMPS = 16
_SHORTEST_BURST_ROWS, _BURST_SHARE = 4, 0.005
_WINDOW_STAMPS, _WINDOW_ROWS = 32, 512  # a delay is made up within the longer of these


def come_in_bursts(steps: Floats, counts: Ints, pace: float) -> bool:
    """`steps` are between stamps, `counts` the rows for each, and `pace` is roughly a row's."""
    if len(steps) < _FEWEST_STAMPS:
        return False
    hurried = np.repeat(steps < pace * counts / 4, counts)
    in_runs = np.convolve(hurried, np.ones(_SHORTEST_BURST_ROWS)) == _SHORTEST_BURST_ROWS
    return bool(np.median(counts) > 2 or in_runs.mean() > _BURST_SHARE)


def as_sampled(steps: Floats, counts: Ints) -> tuple[Floats, Floats]:
    """The steps without the delays, and the pace of the rows within each."""
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    times, rows = (np.concatenate([[0], np.cumsum(each)]) for each in (steps, counts))
    packet_rows = float(np.median(counts))
    window = max(_WINDOW_STAMPS, round(_WINDOW_ROWS / packet_rows))
    pace = _usual_pace(times, rows, packet_rows)
    # A packet that is shorter than the others is complete sooner, without being early.
    shortfall = np.append((packet_rows - counts).clip(0), 0)
    for _ in range(2):  # the losses show best at the right pace, and the pace without them
        lost = _lost_rows(times / pace - rows + shortfall, packet_rows, window)
        places = rows + np.concatenate([[0], np.cumsum(lost)])
        pace = float(np.polyfit(places, times, 1)[0])
    earliest = minimum_filter1d(times - pace * (places - shortfall), window)
    drift = uniform_filter1d(earliest, 4 * window)  # of the sensor's clock against the stamps'
    paces = np.maximum(pace + np.diff(drift) / counts, pace / 2)
    return paces * counts + pace * lost, paces


def _usual_pace(times: Floats, rows: Ints, packet_rows: float) -> float:
    """Over stretches long enough for delays to even out, and yet mostly free of losses."""

    def paces(stamps: int) -> Floats:
        return np.sort((times[stamps:] - times[:-stamps]) / (rows[stamps:] - rows[:-stamps]))

    rough = np.median(paces(_FEWEST_STAMPS // 2))
    early_rows = np.percentile(np.diff(rows) - np.diff(times) / rough, 90)
    stamps = min(max(1, ceil(16 * early_rows / packet_rows)), len(times) // 2)
    seen = paces(stamps)
    third = max(1, len(seen) // 3)
    densest = int(np.argmin(seen[third:] - seen[:-third]))
    return float(seen[densest : densest + third + 1].mean())


def _lost_rows(late_rows: Floats, packet_rows: float, window: int) -> Floats:
    """How many are missing after each stamp but the last."""
    from scipy.ndimage import minimum_filter1d

    behind = minimum_filter1d(late_rows, window, mode="nearest", origin=(window - 1) // 2)
    ahead = minimum_filter1d(late_rows, window, mode="nearest", origin=-(window // 2))
    # The last stamps have had no chance to make up their delay.
    jitter_rows = np.percentile(late_rows - ahead, 90)
    ahead[-window:] = np.minimum(ahead[-window:], late_rows[-1] - jitter_rows)
    fewest = max(1.5, packet_rows / 2)
    breaks = 1 + np.flatnonzero(ahead[1:] - np.maximum(ahead, behind)[:-1] > fewest)
    lost, edges = np.zeros(len(late_rows) - 1), [0, *breaks, len(late_rows)]
    for start, at, stop in zip(edges, edges[1:], edges[2:], strict=False):
        before = late_rows[max(start, at - window) : at].min()
        lost[at - 1] = max(0, late_rows[at : min(stop, at + window)].min() - before)
    in_packets = np.rint(lost / packet_rows) * packet_rows
    return np.where(abs(lost - in_packets) <= jitter_rows, in_packets, np.rint(lost))
