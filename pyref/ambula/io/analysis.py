"""What `ambula run` makes of a recording: every stage that has its inputs, as files."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..accelerometer import Activity, Motion, activity_of, cut_windows, features_of, motion
from ..activity_model import model_table
from ..ecg import Impact, impact
from ..errors import InputError
from ..files import write_files
from ..stages.accel import ACCEL_HZ, HOP_SAMPLES
from ..study.impact_motion import compare_with_motion
from . import tables
from .wfdb_record import Channel, Signals

_SUMMARY = "summary.json"
_SMOOTHING_S = 10


@dataclass(frozen=True)
class Options:
    engine: Any = "c"
    method: Any = "covariance"
    up: Any = "+x"
    activity_model: Any = "default"


@dataclass
class Analysis:
    summary: dict[str, Any]
    tables: dict[str, bytes] = field(default_factory=dict)
    beats: Impact | None = None
    activity: Activity | None = None

    @property
    def files(self) -> dict[str, bytes]:
        return {
            **self.tables,
            _SUMMARY: tables.summary_json({**self.summary, "tables": list(self.tables)}),
        }


def analyse(record: str, signals: Signals, options: Options) -> Analysis:
    analysis = Analysis({"ambula": __version__, "record": record, "engine": options.engine})
    if signals.ecg:
        _add_ecg(analysis, signals.ecg, options)
    if signals.accel:
        measured = _add_accel(analysis, signals.accel, options)
        if signals.ecg and analysis.beats:
            agreement = _agreement(analysis.beats, signals.ecg.fs, measured, signals.accel.fs)
            analysis.summary["impact_against_motion"] = agreement
    return analysis


def save_results(folder: Path, files: dict[str, bytes]) -> None:
    """Tables that an earlier run listed as its own, and this one does not make, are removed."""
    try:
        listed = json.loads((folder / _SUMMARY).read_bytes())["tables"]
        earlier = [name for name in tables.NAMES if name in listed]
    except (OSError, ValueError, KeyError, TypeError):
        earlier = []
    write_files(folder, files)
    for name in set(earlier) - set(files):
        (folder / name).unlink(missing_ok=True)


def _add_ecg(analysis: Analysis, ecg: Channel, options: Options) -> None:
    beats = analysis.beats = impact(
        ecg.values, ecg.fs, method=options.method, engine=options.engine
    )
    rr_s, trusted_mv = np.diff(beats.sample) / ecg.fs, beats.impact_mv[beats.reliable]
    analysis.tables["beats.csv"] = tables.beats_csv(beats, ecg.fs)
    analysis.summary |= {
        "ecg_channel": ecg.name,
        "fs_hz": ecg.fs,
        "duration_s": round(len(ecg.values) / ecg.fs, 3),
        "missing_samples": int(np.isnan(ecg.values).sum()),
        "beats": len(beats.sample),
        "ectopic_beats": int(beats.ectopic.sum()),
        "median_heart_rate_bpm": round(60 / float(np.median(rr_s)), 1) if len(rr_s) else None,
        "impact_method": options.method,
        "median_impact_mv": round(float(np.median(trusted_mv)), 6) if len(trusted_mv) else None,
    }


def _add_accel(analysis: Analysis, accel: Channel, options: Options) -> Motion:
    cut = cut_windows(accel.values, accel.fs, options.up, options.engine)
    features = features_of(*cut)
    activity = activity_of(*cut, model_table(options.activity_model), options.engine)
    measured = motion(accel.values, accel.fs, engine=options.engine)
    analysis.activity = activity
    analysis.tables["accel.csv"] = tables.accel_csv(features)
    analysis.tables["activity.csv"] = tables.activity_csv(activity)
    analysis.tables["motion.csv"] = tables.motion_csv(measured, accel.fs)
    labels, counts = np.unique(activity.label[activity.label != ""], return_counts=True)
    seconds = (counts * HOP_SAMPLES / ACCEL_HZ).round(2)
    analysis.summary.setdefault("duration_s", round(len(accel.values) / accel.fs, 3))
    analysis.summary |= {
        "accel_channels": accel.name,
        "accel_fs_hz": accel.fs,
        "activity_s": dict(zip(labels.tolist(), seconds.tolist(), strict=True)),
    }
    return measured


def _agreement(
    beats: Impact, fs: float, measured: Motion, accel_fs: float
) -> dict[str, float] | None:
    """One record has one clock, so there is no delay to look for."""
    time_s, impact_mv = beats.sample[beats.reliable] / fs, beats.impact_mv[beats.reliable]
    try:
        found = compare_with_motion(time_s, impact_mv, measured.beta, accel_fs, 0, _SMOOTHING_S)
    except InputError:  # too few beats, or nothing moved
        return None
    return {name: round(value, 6) for name, value in asdict(found).items()}
