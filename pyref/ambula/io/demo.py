"""The built-in recording: a simulated wearer stands, walks, runs and sits down."""

from dataclasses import dataclass
from statistics import mode

import numpy as np

from ..study.beat_score import BeatScore, score_record
from ..study.simulate import simulate_ecg
from ..study.simulate_accel import simulate_accel
from .analysis import Analysis, Options, analyse
from .wfdb_record import Channel, Signals, record_files

_FS_HZ = 250
_PART_S = 45
# What the wearer does, and the RMS of the artefact that it adds in mV.
_PARTS = (
    ("stand", [("still", 45.0)], 0.0),
    ("walk", [("walking", 45.0)], 0.1),
    ("run", [("running", 45.0)], 0.3),
    ("sit", [("still", 3.0), ("sit_down", 1.5), ("still", 40.5)], 0.0),
)


@dataclass(frozen=True)
class Part:
    name: str
    motion_mv: float
    impact_mv: float
    label: str


@dataclass(frozen=True)
class Demo:
    ecg: Channel
    accel: Channel
    analysis: Analysis
    score: BeatScore
    parts: list[Part]

    def files(self) -> dict[str, bytes]:
        axes = {
            name: ("g", axis)
            for name, axis in zip(self.accel.name.split(","), self.accel.values.T, strict=True)
        }
        record = record_files("demo", _FS_HZ, {self.ecg.name: ("mV", self.ecg.values), **axes})
        return {**record, **self.analysis.files}


def run_demo(engine: str) -> Demo:
    motion = [(i * _PART_S, (i + 1) * _PART_S, mv) for i, (_, _, mv) in enumerate(_PARTS)]
    truth = simulate_ecg(len(motion) * _PART_S, _FS_HZ, ectopic_every=25, motion=motion)
    accel_g = simulate_accel([step for _, script, _ in _PARTS for step in script], _FS_HZ)
    # Rounded as the saved record will be.
    ecg, accel = (
        Channel("ECG", _FS_HZ, truth.ecg_mv.round(3)),
        Channel("ACC_X,ACC_Y,ACC_Z", _FS_HZ, accel_g.round(3)),
    )
    analysis = analyse("demo (simulated)", Signals(ecg, accel), Options(engine))
    beats, activity = analysis.beats, analysis.activity
    assert beats
    assert activity
    parts = [
        Part(
            name,
            motion_mv,
            float(np.median(beats.impact_mv[beats.sample // (_PART_S * _FS_HZ) == i])),
            mode(activity.label[activity.time_s // _PART_S == i].tolist()),
        )
        for i, (name, _, motion_mv) in enumerate(_PARTS)
    ]
    return Demo(
        ecg,
        accel,
        analysis,
        score_record(truth.r_samples, beats.sample, _FS_HZ, len(ecg.values)),
        parts,
    )
