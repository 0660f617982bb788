"""From a recording's signals to a vector for each stage that has its inputs."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..io.signals import Channel, Signals
from ..study.simulate_movement import simulated_model
from .accel_chain import accel_chain
from .cancel_chain import cancel_chain
from .ecg_chain import ecg_chain
from .movement_chain import movement_chain
from .scg_chain import scg_chain
from .vector import Vector
from .waves_chain import waves_chain

ECG_CHAIN = {
    "frontend", "qrs", "qrs_1985", "beat", "ectopic", "impact_covariance", "impact_lowrank",
}  # fmt: skip
ACCEL_CHAIN = {"accel", "activity", "motion"}
_MOVEMENT_CHAIN = {"movement", "clean", "clean_published"}
_SCG_CHAIN = {"scg_band", "ensemble", "emd", "pep"}


def chains_of(
    case: str,
    signals: Signals,
    wanted: Collection[str],
    length: int = 64,
    components: int = 6,
    history_s: float = 3,
) -> list[Vector]:
    """Of the `wanted` stages, those that get a step. Movement models are simulated ones."""

    def vectors(names: set[str]) -> Iterator[Vector]:
        ecg, accel, scg = signals.ecg, signals.accel, signals.scg
        if ecg and names & ECG_CHAIN:
            yield from ecg_chain(case, "", ecg.values, ecg.fs, length, components, history_s)
        if ecg and names & _MOVEMENT_CHAIN:
            published = simulated_model("published").table if "clean_published" in names else None
            model = simulated_model(length=length).table
            yield from movement_chain(case, "", ecg.values, ecg.fs, model, published)
        if ecg and "waves" in names:
            yield from waves_chain(case, "", ecg.values, ecg.fs)
        if accel and names & ACCEL_CHAIN:
            yield from accel_chain(case, "", accel.values, accel.fs)
        if ecg and accel and "cancel" in names:
            both_s = min(len(each.values) / each.fs for each in (ecg, accel))
            ecg_mv, accel_g = (first_seconds(each, both_s).values for each in (ecg, accel))
            yield from cancel_chain(case, "", ecg_mv, ecg.fs, accel_g, accel.fs)
        if ecg and scg and names & _SCG_CHAIN:
            scg_g = at_rate(replace(scg, values=np.nan_to_num(scg.values)), ecg.fs).values
            yield from scg_chain(case, "", ecg.values, np.resize(scg_g, len(ecg.values)), ecg.fs)

    return [vector for vector in vectors(set(wanted)) if vector.stage in wanted]


def first_seconds(channel: Channel, seconds: float) -> Channel:
    return replace(channel, values=channel.values[: round(seconds * channel.fs)])


def at_rate(channel: Channel, fs: float) -> Channel:
    from scipy.signal import resample_poly

    ratio = Fraction(fs / channel.fs).limit_denominator(1000)
    values = resample_poly(channel.values, ratio.numerator, ratio.denominator, padtype="edge")
    return Channel(channel.name, fs, values)
