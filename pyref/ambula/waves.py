"""P and T peaks from a whole ECG in millivolts."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .ecg import _checked_beats, _detect, ecg_rate_hz, prepare_ecg
from .ecg_engines import COUNTS_PER_MV, to_counts
from .engines import EngineName, check_engine, open_stream
from .errors import InputError
from .stages.ecg import FRONTEND, NO_MARK, QRS
from .stages.waves import METHODS, WAVES
from .trace import Flags, Floats, Ints

MethodName = Literal["ambula", "published"]

_REHEARSAL_S = 10
_PAUSE_S = 3  # longer than any interval that the stage takes for one
_CLEARANCE_S = 0.03
_BLOCK_SAMPLES = 1 << 16  # stays in the cache


@dataclass(frozen=True)
class Waves:
    """The indices of the peaks, one entry for each beat; -1 where there is no such wave."""

    r: Ints
    p: Ints
    t: Ints


def find_waves(
    ecg_mv: ArrayLike,
    fs: float,
    beats: ArrayLike | None = None,
    *,
    method: MethodName = "ambula",
    engine: EngineName = "c",
) -> Waves:
    """The P peak before each R and the T peak after it, in an ECG at 125 to 1000 Hz.

    A wave may be inverted; of a biphasic one, the larger lobe is marked. `beats` are increasing
    indices of R peaks, and come back unchanged as `r`; by default they are detected. NaN marks
    missing samples, and no wave is reported within 30 ms of one or of an end.
    `method="published"` is that of Pawar et al. (2006).
    """
    number, fs_hz = method_number(method), ecg_rate_hz(fs)
    check_engine(engine)
    bridged_mv, missing = prepare_ecg(ecg_mv, fs_hz)
    if beats is None:
        r = _detect(engine, QRS, bridged_mv, missing, fs_hz)
    else:
        r = _checked_beats(beats, len(bridged_mv))
    if not len(r):
        return Waves(r, r.copy(), r.copy())

    # The stage hears the first beats twice, so that it knows the usual beat when they count.
    start = max(r[0] - fs_hz, 0)
    opening, pause = bridged_mv[start : start + _REHEARSAL_S * fs_hz], _PAUSE_S * fs_hz
    rehearsed = r[r < start + len(opening)] - start
    lead_in = np.r_[opening, np.linspace(opening[-1], bridged_mv[0], pause)]
    pieces = [lead_in, bridged_mv, np.full(pause, bridged_mv[-1])]
    offsets = _offsets(engine, pieces, fs_hz, np.r_[rehearsed, r + len(lead_in)], number)
    before, after = (samples[len(rehearsed) :] for samples in offsets)
    p, t = (np.where(shift != 0, r + shift, -1) for shift in (-before, after))
    return Waves(r, _in_the_clear(p, missing, fs_hz), _in_the_clear(t, missing, fs_hz))


def method_number(method: str) -> int:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method must be 'ambula' or 'published', not {method!r}")
    return METHODS.index(method)


def _offsets(
    engine: str, pieces_mv: list[Floats], fs_hz: int, beats: Ints, method: int
) -> tuple[Ints, Ints]:
    """Samples from P to R and from R to T, in the ECG that the pieces make together."""
    if engine == "ideal":
        from .ideal import frontend
        from .ideal.waves import waves

        return waves(frontend(np.concatenate(pieces_mv), fs_hz), fs_hz, beats, bool(method))
    scale = FRONTEND.configure(fs_hz=fs_hz, counts_per_mv=COUNTS_PER_MV)
    front = open_stream(FRONTEND, scale, engine)
    finder = open_stream(WAVES, WAVES.configure(fs_hz=fs_hz, method=method), engine)
    found, done = [], 0
    for piece in pieces_mv:
        for block in np.split(piece, range(_BLOCK_SAMPLES, len(piece), _BLOCK_SAMPLES)):
            rows = np.full((len(block), 2), NO_MARK, np.int32)
            rows[:, :1] = front.run(to_counts(block)[:, None]).outputs
            rows[beats[slice(*np.searchsorted(beats, [done, done + len(block)]))] - done, 1] = 0
            found.append(finder.run(rows).outputs)
            done += len(block)
    _, before, after = np.concatenate(found).T
    return before, after


def _in_the_clear(peaks: Ints, missing: Flags, fs_hz: int) -> Ints:
    """The edge of a gap can pass for a peak."""
    gaps, reach = np.flatnonzero(missing), round(_CLEARANCE_S * fs_hz)
    clear = np.searchsorted(gaps, peaks - reach) == np.searchsorted(gaps, peaks + reach, "right")
    return np.where(clear & (peaks >= reach) & (peaks + reach < len(missing)), peaks, -1)
