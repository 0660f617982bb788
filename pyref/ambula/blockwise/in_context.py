"""Wave marks, movement and cleaning, a piece at a time.

Their stages remember a minute or so. Each piece starts afresh several times that long before its
first sample, and a recording of one piece is simply passed to the whole-array function.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cancel import cancel_motion
from ..movement_model import MovementModel
from ..series import Series, filled, in_order, spans
from ..trace import Floats, Ints
from ..waves import Waves, find_waves

PIECE_SAMPLES = 1 << 20
_BEFORE_S, _AFTER_S = 300, 70


class Piece(NamedTuple):
    first: int  # of the context
    start: int
    stop: int
    ecg_mv: Floats  # with the context

    def beats_in_context(self, beats: Ints) -> Ints:
        ends = np.searchsorted(beats, [self.first, self.first + len(self.ecg_mv)])
        return beats[slice(*ends)] - self.first

    def own_samples(self, values: Floats) -> Floats:
        return values[self.start - self.first : self.stop - self.first]

    def own_beats(self, beats: Ints) -> slice:
        """Of the beats in its context, those that belong to this piece."""
        return slice(*np.searchsorted(beats, [self.start - self.first, self.stop - self.first]))


def waves_in_pieces(ecg_mv: Series, fs: float, beats: Ints, engine: Any) -> Waves:
    parts = []
    for piece in _pieces(ecg_mv, fs):
        found = find_waves(piece.ecg_mv, fs, piece.beats_in_context(beats), engine=engine)
        peaks = np.array([found.p, found.t])[:, piece.own_beats(found.r)]
        parts.append(np.where(peaks < 0, -1, peaks + piece.first))
    return Waves(beats, *np.hstack(parts))


def movement_in_pieces(
    model: MovementModel, ecg_mv: Series, fs: float, beats: Ints, engine: Any
) -> Ints:
    """For each beat, the index of its label among the model's, or -1."""
    parts = []
    for piece in _pieces(ecg_mv, fs):
        found = model.classify(piece.ecg_mv, fs, piece.beats_in_context(beats), engine=engine)
        parts.append(label_indices(found.label[piece.own_beats(found.sample)], model.labels))
    return np.concatenate(parts)


def label_indices(labels: NDArray[np.str_], known: tuple[str, ...]) -> Ints:
    indices = np.full(len(labels), -1, np.int8)
    for index, label in enumerate(known):
        indices[labels == label] = index
    return indices


def cleaned_in_pieces(
    model: MovementModel, ecg_mv: Series, fs: float, beats: Ints, engine: Any
) -> Series:
    """To be read in order."""
    parts = (
        piece.own_samples(
            model.clean(piece.ecg_mv, fs, piece.beats_in_context(beats), engine=engine)
        )
        for piece in _pieces(ecg_mv, fs)
    )
    return in_order(parts, len(ecg_mv))


def cancelled_in_pieces(
    ecg_mv: Series, fs: float, accel_g: Series, accel_fs: float, beats: Ints, engine: Any
) -> Series:
    """To be read in order. Where the acceleration has ended, the ECG stays as it is."""
    per_sample = accel_fs / fs
    accel_g = filled(accel_g, round(len(ecg_mv) * per_sample))

    def cancelled(piece: Piece) -> Floats:
        first, stop = (
            round(at * per_sample) for at in (piece.first, piece.first + len(piece.ecg_mv))
        )
        inputs = piece.ecg_mv, fs, accel_g[first:stop], accel_fs, piece.beats_in_context(beats)
        return piece.own_samples(cancel_motion(*inputs, engine=engine))

    return in_order(map(cancelled, _pieces(ecg_mv, fs, per_sample)), len(ecg_mv))


def _pieces(ecg_mv: Series, fs: float, readings_per_sample: float = 1) -> Iterator[Piece]:
    fs_hz = round(fs)
    for start, stop in spans(len(ecg_mv), int(PIECE_SAMPLES / max(1, readings_per_sample))):
        # From a whole second, so that the stages' ticks fall as they would from the beginning,
        # and of those from the one that is nearest to a reading of the accelerometer.
        firsts = (start // fs_hz - _BEFORE_S - np.arange(_AFTER_S)).clip(0) * fs_hz
        misses = abs((firsts * readings_per_sample + 0.5) % 1 - 0.5)
        first = int(firsts[misses.round(3).argmin()])
        yield Piece(first, start, stop, ecg_mv[first : stop + _AFTER_S * fs_hz])
