"""The real recordings, which are not part of the project."""

import os
from pathlib import Path

import pytest

from ambula.io.wfdb_record import Record

DATA = Path(os.environ.get("AMBULA_DATA", Path(__file__).resolve().parents[3] / "shared" / "data"))


def record_path(name):
    if not (DATA / f"{name}.hea").is_file():
        pytest.skip(f"accuracy not tested: the recording {name} is not in {DATA}")
    return DATA / name


def record(name):
    return Record(record_path(name))


def records(folder, suffix="atr"):
    paths = sorted((DATA / folder).glob(f"*.{suffix}"))
    if not paths:
        pytest.skip(f"accuracy not tested: the recordings of {folder} are not in {DATA}")
    return [Record(path.with_suffix("")) for path in paths]
