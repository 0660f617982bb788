"""The signals that a budget is measured on: the start of a recording, or simulated ones."""

from collections.abc import Callable, Collection
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .. import arguments
from ..ecg import detect_beats, ecg_rate_hz, prepare_ecg
from ..errors import InputError
from ..io.signals import Channel, Signals
from ..proof.accel_chain import accel_chain
from ..proof.cancel_chain import cancel_chain
from ..proof.ecg_chain import ecg_chain
from ..proof.movement_chain import movement_chain
from ..proof.scg_chain import scg_chain
from ..proof.vector import Vector
from ..proof.waves_chain import waves_chain
from ..stages.accel import ACCEL_HZ
from ..study.simulate import SimulatedEcg, simulate_ecg
from ..study.simulate_accel import simulate_routine
from ..study.simulate_movement import simulated_model
from ..study.simulate_scg import simulate_scg
from ..trace import Floats

DEFAULT_FS_HZ = 250
_SIMULATED_S, _RECORDED_S = 60, 300
_MIN_S = 5
_BRIEF_SHARE, _BRIEF_MIN_S = 1 / 4, 15  # of the signal, for the stages that are slow to simulate


class Workload:
    """An ECG at `fs`, acceleration and an SCG. What the recording lacks is simulated."""

    def __init__(
        self, recorded: Signals, fs: float | None, seconds: float | None, bpm: float = 72
    ) -> None:
        present = recorded.ecg or recorded.accel
        if seconds is None:
            seconds = _RECORDED_S if present else _SIMULATED_S
        seconds = arguments.number("--seconds", seconds, _MIN_S, 86400)
        if present:
            seconds = min(seconds, len(present.values) / present.fs)
        if seconds < _MIN_S:
            raise InputError(f"the record lasts {seconds:g} s, and a budget needs {_MIN_S}")
        self.seconds = seconds
        accel = recorded.accel or Channel("simulated", ACCEL_HZ, simulate_routine(seconds))
        self.accel = replace(accel, values=accel.values[: round(seconds * accel.fs)])
        usual_hz = recorded.ecg.fs if recorded.ecg else DEFAULT_FS_HZ
        self.fs_hz = ecg_rate_hz(usual_hz if fs is None else fs)
        self._motion = seconds / 2, 3 * seconds / 4
        if recorded.ecg:
            ecg_mv = prepare_ecg(recorded.ecg.values[: round(seconds * usual_hz)], self.fs_hz)[0]
            self.ecg = self._at_rate(replace(recorded.ecg, values=ecg_mv))
        else:
            heart = simulate_ecg(seconds, self.fs_hz, bpm=bpm, motion=[(*self._motion, 0.3)])
            self.ecg = Channel("simulated", self.fs_hz, heart.ecg_mv)
        self.scg = self._scg(recorded.scg if recorded.ecg else None)

    def _at_rate(self, channel: Channel) -> Channel:
        from scipy.signal import resample_poly

        ratio = Fraction(self.fs_hz / channel.fs).limit_denominator(1000)
        values = resample_poly(channel.values, ratio.numerator, ratio.denominator, padtype="edge")
        return Channel(channel.name, self.fs_hz, values)

    def _scg(self, recorded: Channel | None) -> Channel:
        ecg_mv = self.ecg.values
        if recorded:
            known = np.nan_to_num(recorded.values[: round(self.seconds * recorded.fs)])
            scg = self._at_rate(replace(recorded, values=known))
            return replace(scg, values=np.resize(scg.values, len(ecg_mv)))
        beats = detect_beats(ecg_mv, self.fs_hz)
        heart = SimulatedEcg(self.fs_hz, ecg_mv, 0 * ecg_mv, beats, np.zeros(len(beats), bool))
        scg_g = simulate_scg(heart, walking=[(*self._motion, 0.5)]).scg_g
        return Channel("simulated", self.fs_hz, scg_g)

    def cases(
        self, wanted: Collection[str], length: int, components: int, history_s: float
    ) -> list[tuple[Vector, float]]:
        """A vector for each wanted stage that gets a step, and the seconds that it stands for."""
        whole_s, fs_hz, accel = self.seconds, self.fs_hz, self.accel
        brief_s = min(whole_s, max(_BRIEF_SHARE * whole_s, _BRIEF_MIN_S))

        def brief(channel: Channel) -> Floats:
            return channel.values[: round(brief_s * channel.fs)]

        def models() -> tuple[bytes, bytes]:
            return simulated_model(length=length).table, simulated_model("published").table

        name = ("budget", "")
        ecg_mv = brief(self.ecg)
        chains: dict[str, tuple[float, Callable[[], list[Vector]]]] = {
            "frontend qrs qrs_1985 beat ectopic impact_covariance impact_lowrank": (
                whole_s,
                lambda: ecg_chain(*name, self.ecg.values, fs_hz, length, components, history_s),
            ),
            "movement clean clean_published": (
                brief_s,
                lambda: movement_chain(*name, ecg_mv, fs_hz, *models()),
            ),
            "waves": (brief_s, lambda: waves_chain(*name, ecg_mv, fs_hz)),
            "accel activity motion": (whole_s, lambda: accel_chain(*name, accel.values, accel.fs)),
            "cancel": (brief_s, lambda: cancel_chain(*name, ecg_mv, fs_hz, brief(accel), accel.fs)),
            "scg_band ensemble emd pep": (
                brief_s,
                lambda: scg_chain(*name, ecg_mv, brief(self.scg), fs_hz),
            ),
        }
        return [
            (vector, seconds)
            for stages, (seconds, chain) in chains.items()
            if {*stages.split()} & {*wanted}
            for vector in chain()
            if vector.stage in wanted
        ]
