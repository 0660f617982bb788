"""Results as CSV and JSON."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..ecg import Impact

SUMMARY_FORMAT = 1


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
