"""The SCG stages on raw integers, with the calls and results of their C functions."""

from dataclasses import dataclass, fields
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from . import arguments
from .checked_stream import CheckedStream, FixedEngine
from .methods import MethodName, method_number
from .scg import SizedBy
from .scg_input import ensemble_config
from .stages import scg as stages
from .stages.ecg import NO_MARK
from .trace import Ints


@dataclass(frozen=True)
class ScgTick:
    """`amb_scg_tick`."""

    ecg_uv: int
    scg_g_q14: int
    mark_ticks: int


@dataclass(frozen=True)
class EnsembleAverage:
    """`amb_ensemble_average`."""

    points_g_q14: Ints
    first_ticks: int
    centre_ticks: int
    last_ticks: int
    beats: int
    clarity_q4: int
    rest: bool


@dataclass(frozen=True)
class EmdMode:
    """`amb_emd_mode`."""

    points_g_q14: Ints
    sifts: int
    converged: bool


@dataclass(frozen=True)
class PepReading:
    """`amb_pep_result`."""

    sure: bool
    confidence_percent: int
    pep_ms_q6: int
    change_ms_q6: int
    relative_q12: int


_Result = TypeVar("_Result", ScgTick, EnsembleAverage, EmdMode, PepReading)


def _results(kind: type[_Result], outputs: dict[str, Ints]) -> list[_Result]:
    columns: list[Any] = [
        values if values.ndim > 1 else values.astype(bool if field.type is bool else int).tolist()
        for field in fields(kind)
        for values in [outputs[field.name]]
    ]
    return [kind(*row) for row in zip(*columns, strict=True)]


class ScgBandFilter:
    """The front end's microvolts, accelerometer counts and marks in; 250 ticks a second out."""

    NO_MARK = NO_MARK
    DELAY_TICKS = stages.BAND_DELAY_TICKS

    def __init__(
        self,
        fs_hz: int,
        counts_per_g: int,
        method: MethodName = "ambula",
        *,
        engine: FixedEngine = "c",
    ) -> None:
        code = method_number(method)
        self._stream = CheckedStream(
            stages.SCG_BAND, engine, fs_hz=fs_hz, counts_per_g=counts_per_g, method=code
        )

    def step(
        self, ecg_uv: int, scg_counts: int, mark_delay_samples: int = NO_MARK
    ) -> ScgTick | None:
        return next(iter(self.process([ecg_uv], [scg_counts], [mark_delay_samples])), None)

    def process(
        self, ecg_uv: ArrayLike, scg_counts: ArrayLike, mark_delay_samples: ArrayLike
    ) -> list[ScgTick]:
        return _results(ScgTick, self._stream.run(ecg_uv, scg_counts, mark_delay_samples))


class EnsembleAverager:
    """The members of ticks in, averages out. The options are those of `track_pep`."""

    NO_MARK = stages.NO_MARK_TICKS

    def __init__(
        self,
        rest_s: int = 60,
        by: SizedBy = "motion",
        size: int | None = None,
        overlap: float | None = None,
        *,
        engine: FixedEngine = "c",
    ) -> None:
        config = ensemble_config(rest_s, by, size, overlap)
        self._stream = CheckedStream(stages.ENSEMBLE, engine, **config)

    def step(
        self, ecg_uv: int, scg_g_q14: int, mark_ticks: int = NO_MARK
    ) -> EnsembleAverage | None:
        return next(iter(self.process([ecg_uv], [scg_g_q14], [mark_ticks])), None)

    def process(
        self, ecg_uv: ArrayLike, scg_g_q14: ArrayLike, mark_ticks: ArrayLike
    ) -> list[EnsembleAverage]:
        return _results(EnsembleAverage, self._stream.run(ecg_uv, scg_g_q14, mark_ticks))


class EmdSifter:
    """An average's points in, their first mode out."""

    def __init__(self, max_sifts: int = 10, *, engine: FixedEngine = "c") -> None:
        self._stream = CheckedStream(stages.EMD, engine, max_sifts=max_sifts)

    def step(self, points_g_q14: ArrayLike) -> EmdMode:
        points = arguments.floats("points_g_q14", points_g_q14)[None]
        return _results(EmdMode, self._stream.run(points))[0]


class PepTracker:
    """An average's members in, PEP out. For "published", pass first modes once the rest is over."""

    def __init__(self, method: MethodName = "ambula", *, engine: FixedEngine = "c") -> None:
        code = method_number(method)
        self._stream = CheckedStream(stages.PEP, engine, method=code)

    def step(self, points_g_q14: ArrayLike, rest: bool, clarity_q4: int) -> PepReading:
        points = arguments.floats("points_g_q14", points_g_q14)[None]
        return _results(PepReading, self._stream.run(points, [rest], [clarity_q4]))[0]
