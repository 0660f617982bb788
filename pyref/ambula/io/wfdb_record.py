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
from .signals import Channel as Channel
from .signals import Signals as Signals

_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
_ECG_NAME = re.compile(
    r".*(ecg|ekg).*|(lead[ _]?)?(ml)?i{1,3}|av[rlf]|v\d?|mcl\d|cm\d", re.IGNORECASE
)
_ACCEL_NAME = re.compile(r"(.*acc[a-z]*|a)[ _.-]?(?P<axis>[xyz])", re.IGNORECASE)
_G_PER_UNIT = {"g": 1.0, "mg": 1e-3} | dict.fromkeys(
    ("m/s2", "m/s^2", "m/s²", "m/s/s", "ms-2"), 1 / 9.80665
)
_MV_PER_UNIT = {"mv": 1.0, "uv": 1e-3, "µv": 1e-3, "μv": 1e-3, "v": 1e3}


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

    def default_ecg(self) -> str | None:
        """The first channel named like an ECG lead, or the first of all if it has no name."""
        unnamed = self.names[0] if self.names[0] == "signal 0" else None
        return next((name for name in self.names if _ECG_NAME.fullmatch(name)), unnamed)

    def default_accel(self) -> str | None:
        """The channels named like an accelerometer's, as "X,Y,Z", if there are all three."""
        found = [(m["axis"].lower(), m.string) for m in map(_ACCEL_NAME.fullmatch, self.names) if m]
        by_axis = dict(reversed(found))
        return ",".join(by_axis[axis] for axis in "xyz") if len(by_axis) == 3 else None

    def _unnamed(self, kind: str, option: str) -> InputError:
        return InputError(
            f"no channel of {self.path} is named like {kind}: "
            f"choose from {', '.join(self.names)} with {option}"
        )

    def ecg_mv(self, channel: str | None = None) -> Channel:
        channel = channel or self.default_ecg()
        if channel is None:
            raise self._unnamed("an ECG", "--ecg")
        return self._read(self.index_of(channel), _MV_PER_UNIT, "a unit of voltage")

    def accel_g(self, channels: str | None = None) -> Channel:
        """Values have shape (n, 3)."""
        channels = channels or self.default_accel()
        if channels is None:
            raise self._unnamed("an accelerometer's three axes", "--accel")
        indices = [self.index_of(channel.strip()) for channel in channels.split(",")]
        if len(indices) != 3 or len(set(indices)) != 3:
            raise InputError(f"--accel takes three different channels, not {channels}")
        axes = [self._read(index, _G_PER_UNIT, "g, mg or m/s²") for index in indices]
        if len({axis.fs for axis in axes}) > 1:
            raise InputError(f"the channels {channels} of {self.path} differ in rate")
        names = ",".join(axis.name for axis in axes)
        return Channel(names, axes[0].fs, np.column_stack([axis.values for axis in axes]))

    def signals(self, ecg: str | None = None, accel: str | None = None) -> Signals:
        """The channels asked for, and by default whichever there are."""
        accel = accel or self.default_accel()
        return Signals(
            self.ecg_mv(ecg) if ecg or self.default_ecg() or not accel else None,
            self.accel_g(accel) if accel else None,
        )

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
