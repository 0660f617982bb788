"""Labelled accelerometer recordings: WFDB records beside a `segments.csv`."""

import csv
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from numpy.typing import ArrayLike

from ..accelerometer import cut_windows
from ..activity_table import LABELS, STEADY_LABELS
from ..errors import InputError
from ..study.activity_training import SETTLING_S, Clip, steady_label
from .wfdb_record import Record

_COLUMNS = ("record", "start", "end", "label")


class Segment(NamedTuple):
    record: str
    start: int
    end: int
    label: str
    subject: str


def read_segments(folder: Path) -> list[Segment]:
    path = folder / "segments.csv"
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
        rows = [[cell.strip() for cell in row] for row in csv.reader(lines)]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (UnicodeDecodeError, csv.Error):
        raise InputError(f"{path} is not comma-separated text in UTF-8") from None
    numbered = [(number, row) for number, row in enumerate(rows, 1) if any(row)]
    header = [name.lower() for name in numbered[0][1]] if numbered else []
    if not set(_COLUMNS) <= set(header):
        raise InputError(f"{path} must start with the comma-separated header {','.join(_COLUMNS)}")
    segments = []
    for number, row in numbered[1:]:
        cells = dict(zip(header, row, strict=False))
        record, start, end, label = (cells.get(name, "") for name in _COLUMNS)
        if not (
            record and label and start.isdecimal() and end.isdecimal() and int(start) < int(end)
        ):
            raise InputError(
                f"{path}, line {number}: needs a record, a label, and start < end in samples"
            )
        segments.append(
            Segment(record, int(start), int(end), label, cells.get("subject") or record)
        )
    return segments


def read_clips(
    folder: Path, rules: Sequence[str], channels: str | None = None, up: str | ArrayLike = "+x"
) -> list[Clip]:
    """Each rule is PATTERN=LABEL or PATTERN=skip, and the first that matches counts."""
    segments = read_segments(folder)
    labels = {label: _translate(label, rules) for label in sorted({s.label for s in segments})}
    if unknown := [label for label, result in labels.items() if result not in (*LABELS, "skip")]:
        raise InputError(
            f"unknown labels {', '.join(unknown)}: use --label NAME=LABEL to make each "
            f"one of {', '.join(STEADY_LABELS)} or skip"
        )
    clips = []
    for name, group in groupby(
        (s for s in segments if labels[s.label] != "skip"), lambda s: s.record
    ):
        accel = Record(folder / name).accel_g(channels)
        for segment in group:
            if segment.end > len(accel.values):
                raise InputError(
                    f"a segment of {name} ends at {segment.end}, "
                    f"after its {len(accel.values)} samples"
                )
            time_s, gap, windows = cut_windows(
                accel.values[segment.start : segment.end], accel.fs, up, "c"
            )
            if not gap.all():
                label = steady_label(labels[segment.label])
                clips.append(Clip(segment.subject, label, windows, ~gap, time_s >= SETTLING_S))
    if not clips:
        raise InputError(f"{folder} has no labelled segment of 1.28 s or more")
    return clips


def _translate(label: str, rules: Sequence[str]) -> str:
    for rule in rules:
        pattern, _, result = rule.partition("=")
        if result not in (*LABELS, "skip"):
            raise InputError(
                f"--label {rule} must end in =skip or = one of {', '.join(STEADY_LABELS)}"
            )
        if fnmatchcase(label.lower(), pattern.lower()):
            return result
    return label.lower()
