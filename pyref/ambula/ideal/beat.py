"""Beat framing: centred on R, as long as the previous RR, resampled, mean removed."""

import numpy as np

from ..frames import Frames, spans_of
from ..stages.ecg import QRS_POINTS
from ..trace import Floats, Ints
from .resample import window_means


def beat(ecg_uv: Floats, fs_hz: int, beats: Ints, length: int) -> Frames:
    def cut(spans: Ints, count: int) -> Floats:
        step = spans[:, None] / count
        centres = beats[:, None] + 0.5 + (np.arange(count) - count // 2) * step
        points = window_means(ecg_uv, centres, np.maximum(step, 1))
        centred: Floats = points - points.mean(axis=1, keepdims=True)
        return centred

    return Frames(
        cut(spans_of(beats, fs_hz), length),
        cut(np.full(len(beats), fs_hz // 4), QRS_POINTS),
        np.diff(beats, prepend=beats[:1]),
    )
