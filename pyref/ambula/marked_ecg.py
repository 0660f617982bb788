"""What `find_waves` and `cancel_motion` share: an ECG with its beats marked, block by block."""

from collections.abc import Iterator, Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .ecg import _checked_beats, _detect
from .ecg_engines import COUNTS_PER_MV, to_counts
from .engines import open_stream
from .errors import InputError
from .stages.ecg import FRONTEND, NO_MARK, QRS
from .trace import Flags, Floats, Ints

MethodName = Literal["ambula", "published"]  # in the order of the C constants

_BLOCK_SAMPLES = 1 << 15  # stays in the cache


def method_number(method: str) -> int:
    if not isinstance(method, str) or method not in get_args(MethodName):
        raise InputError(f"method must be 'ambula' or 'published', not {method!r}")
    return get_args(MethodName).index(method)


def beats_of(
    engine: str, beats: ArrayLike | None, bridged_mv: Floats, missing: Flags, fs_hz: int
) -> Ints:
    """The caller's, checked, or else the detector's."""
    if beats is None:
        return _detect(engine, QRS, bridged_mv, missing, fs_hz)
    return _checked_beats(beats, len(bridged_mv))


def marked_blocks(
    engine: str, pieces_mv: Sequence[Floats], fs_hz: int, beats: Ints
) -> Iterator[tuple[slice, Ints, Ints]]:
    """Each block's place in its piece, the front end's output, and marks without delay.

    `beats` index the ECG that the pieces make end to end.
    """
    config = FRONTEND.configure(fs_hz=fs_hz, counts_per_mv=COUNTS_PER_MV)
    front, done = open_stream(FRONTEND, config, engine), 0
    for piece in pieces_mv:
        for start in range(0, len(piece), _BLOCK_SAMPLES):
            block = piece[start : start + _BLOCK_SAMPLES]
            marks = np.full(len(block), NO_MARK, np.int32)
            marks[beats[slice(*np.searchsorted(beats, [done, done + len(block)]))] - done] = 0
            ecg_uv = front.run(to_counts(block)[:, None]).outputs[:, 0].astype(np.int32)
            yield slice(start, start + len(block)), ecg_uv, marks
            done += len(block)
