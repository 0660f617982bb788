"""From a recording's signals to a vector for each stage that has its inputs."""

from ..io.wfdb_record import Signals
from .accel_chain import accel_chain
from .ecg_chain import ecg_chain
from .vector import Vector


def chains_of(
    case: str, signals: Signals, length: int = 64, components: int = 6, history_s: float = 3
) -> list[Vector]:
    vectors = []
    if ecg := signals.ecg:
        vectors += ecg_chain(case, "", ecg.values, ecg.fs, length, components, history_s)
    if accel := signals.accel:
        vectors += accel_chain(case, "", accel.values, accel.fs)
    return vectors
