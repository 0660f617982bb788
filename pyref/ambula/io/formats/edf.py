"""EDF and BDF, through pyedflib."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...series import Lazy, Series
from ...trace import Floats
from .. import limits
from .source import Column, Source, check_complete, library_errors

_HEADER_BYTES = 256  # for the file, and again for each signal
_BYTES_BEFORE_COUNTS = 216  # of each signal's header


def open_edf(path: Path, cleanup: ExitStack) -> Source:
    import pyedflib

    with library_errors(path, "its header is not valid"):
        _check_header(path)
        reader = pyedflib.EdfReader(str(path), pyedflib.DO_NOT_READ_ANNOTATIONS)
        cleanup.callback(reader.close)
        columns = [
            Column(name or str(i), reader.getPhysicalDimension(i), reader.getSampleFrequency(i))
            for i, name in enumerate(reader.getSignalLabels())
        ]
    limits.check_channels(path, len(columns))

    def series(indices: Sequence[int]) -> Series:
        def read(start: int, stop: int) -> Floats:
            return np.column_stack([reader.readSignal(i, start, stop - start) for i in indices])

        return Lazy(int(reader.getNSamples()[indices[0]]), read, (len(indices),))

    return Source(
        path, columns, lambda groups, _: [*map(series, groups)], (path,), names_its_signals=True
    )


def _check_header(path: Path) -> None:
    """pyedflib reports these faults on standard output, or without their cause."""
    held_bytes = path.stat().st_size
    check_complete(path, _HEADER_BYTES, held_bytes)
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        records, signals = int(header[236:244]), int(header[252:256])
        limits.check_channels(path, signals)
        check_complete(path, _HEADER_BYTES * (1 + signals), held_bytes)
        file.seek(_HEADER_BYTES + _BYTES_BEFORE_COUNTS * signals)
        record_samples = sum(int(file.read(8)) for _ in range(signals))
    if header[192:197] in (b"EDF+D", b"BDF+D"):
        raise InputError(f"{path} is discontinuous (EDF+D): convert it to continuous EDF+C")
    if records < 0:
        raise InputError(f"{path} was not closed by its recorder: its header gives no length")
    sample_bytes = 3 if header.startswith(b"\xff") else 2
    promised_bytes = _HEADER_BYTES * (1 + signals) + records * record_samples * sample_bytes
    check_complete(path, promised_bytes, held_bytes)
