"""Records as the wfdb library writes them."""

import tempfile
from pathlib import Path

import numpy as np
import wfdb


def record_files(name, fs, channels):
    """A record from {channel: (unit, values)}, in thousandths of each unit."""
    count = len(channels)
    with tempfile.TemporaryDirectory() as scratch:
        wfdb.wrsamp(
            name,
            fs=fs,
            units=[unit for unit, _ in channels.values()],
            sig_name=list(channels),
            p_signal=np.column_stack([values for _, values in channels.values()]),
            fmt=["16"] * count,
            adc_gain=[1000] * count,
            baseline=[0] * count,
            write_dir=scratch,
        )
        return {path.name: path.read_bytes() for path in Path(scratch).iterdir()}
