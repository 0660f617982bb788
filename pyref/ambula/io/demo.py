"""The built-in recording: a simulated wearer rests, walks, runs and rests."""

from dataclasses import dataclass

import numpy as np

from ..study.beat_score import BeatScore, score_record
from ..study.simulate import SimulatedEcg, simulate_ecg
from .analysis import Analysis, analyse
from .wfdb_record import Channel, record_files

_FS_HZ = 250
_PART_S = 45
_MOTION_MV = (("rest", 0.0), ("walk", 0.1), ("run", 0.3), ("rest", 0.0))


@dataclass(frozen=True)
class Part:
    name: str
    motion_mv: float
    impact_mv: float


@dataclass(frozen=True)
class Demo:
    truth: SimulatedEcg
    analysis: Analysis
    score: BeatScore
    parts: list[Part]

    def files(self) -> dict[str, bytes]:
        record = record_files("demo", _FS_HZ, {"ECG": ("mV", self.truth.ecg_mv)})
        return {**record, **self.analysis.files}


def run_demo(engine: str) -> Demo:
    motion = [(i * _PART_S, (i + 1) * _PART_S, mv) for i, (_, mv) in enumerate(_MOTION_MV)]
    truth = simulate_ecg(len(motion) * _PART_S, _FS_HZ, ectopic_every=25, motion=motion)
    analysis = analyse(
        "demo (simulated)", Channel("ECG", _FS_HZ, truth.ecg_mv.round(3)), engine, "covariance"
    )
    beats = analysis.beats
    part_of_beat = beats.sample // (_PART_S * _FS_HZ)
    parts = [
        Part(name, motion_mv, float(np.median(beats.impact_mv[part_of_beat == i])))
        for i, (name, motion_mv) in enumerate(_MOTION_MV)
    ]
    return Demo(
        truth,
        analysis,
        score_record(truth.r_samples, beats.sample, _FS_HZ, len(truth.ecg_mv)),
        parts,
    )
