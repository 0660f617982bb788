"""`cancel_motion`, a block at a time."""

from typing import Any

import numpy as np

from ..cancel import _while_trusted
from ..cancel_input import _GRAVITY_S, _MOST_G, AlignedAccel
from ..ecg import ecg_rate_hz
from ..gaps import Bridged
from ..series import BLOCK_SAMPLES, Series, blocks, buffered, filled, in_order, mapped, whole
from ..trace import Flags, Floats, Ints


def cancelled_in_blocks(
    ecg: Bridged, fs: float, accel: Bridged, accel_fs: float, beats: Ints, engine: str
) -> Series:
    """To be read in order. Where the acceleration has ended, the ECG stays as it is."""
    if not len(beats):
        return ecg.given
    ecg_mv: Any = whole(ecg.samples) if engine == "ideal" else buffered(ecg.samples)
    aligned = _LongAccel(accel, accel_fs, len(ecg_mv), fs)

    def cleaned(stretch: slice, artefact_uv: Floats) -> Floats:
        clean_mv = ecg_mv[stretch] - np.where(aligned.unknown(stretch), 0, artefact_uv / 1000)
        return np.where(ecg.gaps.missing(stretch.start, stretch.stop), np.nan, clean_mv)

    estimates = _while_trusted(engine, ecg_mv, ecg_rate_hz(fs), aligned, beats)
    return in_order((cleaned(*each) for each in estimates), len(ecg_mv))


class _LongAccel(AlignedAccel):
    def __init__(self, accel: Bridged, accel_fs: float, ecg_samples: int, fs: float) -> None:
        self._readings_per_sample, self._gaps = accel_fs / fs, accel.gaps
        used = min(accel.gaps.length, int(ecg_samples * self._readings_per_sample) + 2)
        values: Any = mapped(filled(accel.samples, used), lambda v: v.clip(-_MOST_G, _MOST_G))
        second = round(accel_fs)
        sums = [
            np.add.reduceat(block, np.arange(0, len(block), second))
            for block in blocks(values, (1 + BLOCK_SAMPLES // second) * second)
        ]
        edges, totals = np.r_[0:used:second, used], np.vstack([np.zeros(3), *sums]).cumsum(axis=0)
        width = min(_GRAVITY_S, len(edges) - 1)
        means = (totals[width:] - totals[:-width]).T / (edges[width:] - edges[:-width])
        self._gravity_at, self._gravity_g = (edges[width:] + edges[:-width]) / 2, means.copy()
        values = buffered(values)
        self._values = values

    def unknown(self, stretch: slice) -> Flags:
        places = self._places(stretch)
        nearest = (places + 0.5).astype(np.int64).clip(max=len(self._values) - 1)
        missing: Flags = self._gaps.missing(nearest[0], nearest[-1] + 1)[nearest - nearest[0]]
        return missing | (places > len(self._values))
