"""WFDB records and their beat annotations, through the wfdb library."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..trace import Floats, Ints

_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
_ECG_NAME = re.compile(
    r".*(ecg|ekg).*|(lead[ _]?)?(ml)?i{1,3}|av[rlf]|v\d?|mcl\d|cm\d", re.IGNORECASE
)
_MV_PER_UNIT = {"mv": 1.0, "uv": 1e-3, "µv": 1e-3, "μv": 1e-3, "v": 1e3}


@dataclass(frozen=True)
class Channel:
    name: str
    fs: float
    values: Floats


@dataclass(frozen=True)
class Annotations:
    beats: Ints
    symbols: list[str]
    flutter: list[tuple[int, int]]
    fs: float | None  # of the sample numbers, if known


class Record:
    """Opened by its name, with or without a suffix. Signals are read when asked for."""

    def __init__(self, path: Path) -> None:
        import wfdb

        if path.suffix in (".hea", ".dat", ".atr") and not Path(f"{path}.hea").is_file():
            path = path.with_suffix("")
        if not Path(f"{path}.hea").is_file():
            raise InputError(f"there is no WFDB record {path}: {path}.hea is missing")
        self.path = path
        with self._reading("its header is not valid"):
            header = wfdb.rdheader(str(path.absolute()), rd_segments=True)
            self.names = [name or f"signal {i}" for i, name in enumerate(header.sig_name or ())]
        if not self.names:
            raise InputError(f"{path} holds no signals")

    @contextmanager
    def _reading(self, fault: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"cannot read {error.filename or self.path}: {error.strerror}"
            ) from None
        except Exception as error:  # wfdb has no error type of its own
            detail = " ".join(str(error).split())
            raise InputError(f"cannot read {self.path}: {fault} ({detail})") from None

    def index_of(self, channel: str) -> int:
        """By name in any letter case, or by number from 0."""
        lowered = [name.lower() for name in self.names]
        if channel.lower() in lowered:
            return lowered.index(channel.lower())
        if channel.isdecimal() and int(channel) < len(self.names):
            return int(channel)
        raise InputError(f"{self.path} has no channel {channel!r}, only {', '.join(self.names)}")

    def _read(self, index: int, factors: dict[str, float], kind: str) -> Channel:
        import wfdb

        with self._reading("its signal file is cut short or does not match the header"):
            record = wfdb.rdrecord(str(self.path.absolute()), channels=[index], smooth_frames=False)
            unit, values = record.units[0], record.e_p_signal[0]
        if unit.lower() not in factors:
            raise InputError(f"channel {self.names[index]} of {self.path} is in {unit}, not {kind}")
        return Channel(
            self.names[index], record.fs * record.samps_per_frame[0], values * factors[unit.lower()]
        )

    def ecg_mv(self, channel: str | None = None) -> Channel:
        """By default the first channel that is named like an ECG lead."""
        if channel is None:
            channel = next((name for name in self.names if _ECG_NAME.fullmatch(name)), None)
        if channel is None and self.names[0] != "signal 0":
            raise InputError(
                f"no channel of {self.path} is named like an ECG: "
                f"choose one of {', '.join(self.names)} with --ecg"
            )
        return self._read(self.index_of(channel or "0"), _MV_PER_UNIT, "a unit of voltage")

    def annotations(self, suffix: str = "atr") -> Annotations:
        import wfdb

        with self._reading(f"its .{suffix} annotations are not valid"):
            marks = wfdb.rdann(str(self.path.absolute()), suffix)
        symbols = np.array(marks.symbol, str)
        is_beat = np.isin(symbols, _BEAT_SYMBOLS)
        ends = marks.sample[symbols == "]"]
        flutter = [
            (int(start), int(ends[ends > start].min(initial=2**62)))
            for start in marks.sample[symbols == "["]
        ]
        return Annotations(marks.sample[is_beat], symbols[is_beat].tolist(), flutter, marks.fs)


def record_files(name: str, fs: float, channels: dict[str, tuple[str, Floats]]) -> dict[str, bytes]:
    """A record from {channel: (unit, values)}, in thousandths of each unit."""
    import wfdb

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
