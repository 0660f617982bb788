"""From a recording's signals to a vector for each stage that has its inputs."""

from ..io.signals import Signals
from ..study.simulate_movement import simulated_model
from .accel_chain import accel_chain
from .ecg_chain import ecg_chain
from .movement_chain import movement_chain
from .vector import Vector
from .waves_chain import waves_chain


def chains_of(
    case: str, signals: Signals, length: int = 64, components: int = 6, history_s: float = 3
) -> list[Vector]:
    vectors = []
    if ecg := signals.ecg:
        vectors += ecg_chain(case, "", ecg.values, ecg.fs, length, components, history_s)
        models = simulated_model(length=length).table, simulated_model("published").table
        vectors += movement_chain(case, "", ecg.values, ecg.fs, *models)
        vectors += waves_chain(case, "", ecg.values, ecg.fs)
    if accel := signals.accel:
        vectors += accel_chain(case, "", accel.values, accel.fs)
    return vectors
