"""Beats in WFDB annotation files, through the wfdb library."""

import errno
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..trace import Flags, Ints
from .formats.source import library_errors

_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
_END_MARK = bytes(2)


@dataclass(frozen=True)
class Annotations:
    beats: Ints
    symbols: list[str]
    flutter: list[tuple[int, int]]
    fs: float | None  # of the sample numbers, if known


def read_annotations(record: Path, suffix: str = "atr") -> Annotations:
    """From `rec.atr` for the record `rec`; for `rec.edf`, from `rec.edf.atr` or else `rec.atr`."""
    import wfdb

    names = [record, record.with_suffix("")] if record.is_file() else [record]
    name = next((each for each in names if Path(f"{each}.{suffix}").is_file()), None)
    if name is None:
        raise InputError(f"{record} has no annotations: {names[-1]}.{suffix} is missing")
    with library_errors(name, f"its .{suffix} annotations are not valid"):
        marks = wfdb.rdann(str(name.absolute()), suffix)
    symbols = np.array(marks.symbol, str)
    is_beat = np.isin(symbols, _BEAT_SYMBOLS)
    ends = marks.sample[symbols == "]"]
    flutter = [
        (int(start), int(ends[ends > start].min(initial=2**62)))
        for start in marks.sample[symbols == "["]
    ]
    return Annotations(marks.sample[is_beat], symbols[is_beat].tolist(), flutter, marks.fs)


def write_annotations(path: Path, beats: Ints, ectopic: Flags, fs: float) -> None:
    """N for a usual beat, and Q, unclassified, for one that the gate flagged."""
    import wfdb

    if not len(beats):  # wfdb refuses to write none
        path.write_bytes(_END_MARK)
        return
    symbols = np.where(ectopic, "Q", "N").tolist()
    wfdb.wrann(path.stem, path.suffix[1:], beats, symbols, fs=fs, write_dir=str(path.parent))
    # wfdb does not notice if the disk fills as it closes the file.
    if path.stat().st_size < 2 * len(beats) or not path.read_bytes().endswith(_END_MARK):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
