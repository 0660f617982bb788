"""P and T peaks from a whole ECG in millivolts."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from .blockwise.waves import waves_in_blocks
from .ecg import beats_of, checked_ecg, ecg_rate_hz
from .engines import EngineName, check_engine
from .methods import MethodName, method_number
from .trace import Ints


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
    ecg = checked_ecg(ecg_mv, fs_hz)
    r = beats_of(beats, ecg, fs_hz, engine)
    return Waves(r, *waves_in_blocks(ecg, fs_hz, r, engine, number))
