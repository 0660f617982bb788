"""Results as CSV and JSON."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..accelerometer import Activity, Motion, WindowFeatures
from ..ecg import Impact

SUMMARY_FORMAT = 1
NAMES = ("beats.csv", "accel.csv", "activity.csv", "motion.csv")


def beats_csv(beats: Impact, fs: float) -> bytes:
    return _csv(
        sample=(beats.sample, "d"),
        time_s=(beats.sample / fs, ".4f"),
        rr_ms=(np.diff(beats.sample, prepend=np.nan) * 1000 / fs, ".1f"),
        impact_mv=(beats.impact_mv, ".6f"),
        ectopic=(beats.ectopic, "d"),
        residual_mv=(beats.residual_mv, ".6f"),
        reliable=(beats.reliable, "d"),
    )


def accel_csv(features: WindowFeatures) -> bytes:
    return _csv(
        time_s=(features.time_s, ".2f"),
        dc_g=(features.dc_g, ".4f"),
        tilt_deg=(features.tilt_deg, ".1f"),
        energy=(features.energy, ".6g"),
    )


def activity_csv(activity: Activity) -> bytes:
    return _csv(time_s=(activity.time_s, ".2f"), label=(activity.label, "s"))


def motion_csv(motion: Motion, fs: float) -> bytes:
    return _csv(
        time_s=(np.arange(len(motion.beta)) / fs, ".4f"),
        beta_g=(motion.beta, ".4f"),
        gamma_m=(motion.gamma, ".4f"),
        extent_m=(motion.extent, ".4f"),
    )


def summary_json(summary: Mapping[str, Any]) -> bytes:
    return (
        json.dumps({"format": SUMMARY_FORMAT, **summary}, indent=2, allow_nan=False).encode()
        + b"\n"
    )


def _csv(**columns: tuple[NDArray[Any], str]) -> bytes:
    """Each column is (values, format). NaN becomes an empty cell."""
    cells = [
        ["" if value != value else format(value, spec) for value in values.tolist()]
        for values, spec in columns.values()
    ]
    lines = [",".join(columns), *map(",".join, zip(*cells, strict=True))]
    return "\n".join(lines).encode() + b"\n"
