"""What `ambula run` makes of a recording: every stage that has its inputs, as files."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import __version__
from ..ecg import Impact, impact
from . import tables
from .wfdb_record import Channel


@dataclass(frozen=True)
class Analysis:
    beats: Impact
    summary: dict[str, Any]
    files: dict[str, bytes]


def analyse(record: str, ecg: Channel, engine: Any, method: Any) -> Analysis:
    beats = impact(ecg.values, ecg.fs, method=method, engine=engine)
    rr_s, trusted_mv = np.diff(beats.sample) / ecg.fs, beats.impact_mv[beats.reliable]
    summary = {
        "ambula": __version__,
        "record": record,
        "engine": engine,
        "ecg_channel": ecg.name,
        "fs_hz": ecg.fs,
        "duration_s": round(len(ecg.values) / ecg.fs, 3),
        "missing_samples": int(np.isnan(ecg.values).sum()),
        "beats": len(beats.sample),
        "ectopic_beats": int(beats.ectopic.sum()),
        "median_heart_rate_bpm": round(60 / float(np.median(rr_s)), 1) if len(rr_s) else None,
        "impact_method": method,
        "median_impact_mv": round(float(np.median(trusted_mv)), 6) if len(trusted_mv) else None,
    }
    files = {
        "beats.csv": tables.beats_csv(beats, ecg.fs),
        "summary.json": tables.summary_json(summary),
    }
    return Analysis(beats, summary, files)
