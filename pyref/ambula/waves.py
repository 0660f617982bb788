"""P and T peaks from a whole ECG in millivolts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .ecg import ecg_rate_hz, prepare_ecg
from .engines import EngineName, check_engine, open_stream
from .gaps import Gaps
from .marked_ecg import MethodName, beats_of, marked_blocks, method_number
from .stages.waves import WAVES
from .trace import Flags, Floats, Ints

_REHEARSAL_S = 10
_PAUSE_S = 3  # longer than any interval that the stage takes for one
_CLEARANCE_S = 0.03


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
    r = beats_of(engine, beats, bridged_mv, missing, fs_hz)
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


def _offsets(
    engine: str, pieces_mv: list[Floats], fs_hz: int, beats: Ints, method: int
) -> tuple[Ints, Ints]:
    """Samples from P to R and from R to T, in the ECG that the pieces make together."""
    if engine == "ideal":
        from .ideal import frontend
        from .ideal.waves import waves

        return waves(frontend(np.concatenate(pieces_mv), fs_hz), fs_hz, beats, bool(method))
    finder = open_stream(WAVES, WAVES.configure(fs_hz=fs_hz, method=method), engine)
    found = [
        finder.run(np.column_stack([ecg_uv, marks])).outputs
        for _, ecg_uv, marks in marked_blocks(engine, pieces_mv, fs_hz, beats)
    ]
    _, before, after = np.concatenate(found).T
    return before, after


def _in_the_clear(peaks: Ints, missing: Flags, fs_hz: int) -> Ints:
    """The edge of a gap can pass for a peak."""
    reach = round(_CLEARANCE_S * fs_hz)
    clear = ~Gaps.of(missing).touch(peaks - reach, peaks + reach + 1)
    return np.where(clear & (peaks >= reach) & (peaks + reach < len(missing)), peaks, -1)
