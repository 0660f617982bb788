"""The ECG stages on raw integers, with the calls and results of their C functions.

`step` is `amb_<stage>_step`. `process` takes a block of steps in one call; how the input is cut
into blocks makes no difference.
"""

from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from . import arguments
from .checked_stream import CheckedStream, FixedEngine
from .ecg import impact_config
from .ecg_engines import RulesName, detector_stage
from .stages import STAGES
from .stages import ecg as stages
from .trace import Ints


@dataclass(frozen=True)
class QrsBeat:
    """`amb_qrs_beat`."""

    sample: int
    delay_samples: int


@dataclass(frozen=True)
class BeatFrame:
    """`amb_beat_frame`."""

    points_uv: Ints
    qrs_uv: Ints
    delay_samples: int
    rr_samples: int
    partial: bool


@dataclass(frozen=True)
class BeatImpact:
    """`amb_impact_result`."""

    impact_uv_q6: int
    residual_uv_q6: int
    settled: bool


class FrontEnd:
    """ADC counts with any offset in, microvolts about zero out."""

    def __init__(self, fs_hz: int, counts_per_mv: int, *, engine: FixedEngine = "c") -> None:
        self._stream = CheckedStream(
            stages.FRONTEND, engine, fs_hz=fs_hz, counts_per_mv=counts_per_mv
        )

    def step(self, counts: int) -> int:
        return int(self.process([counts])[0])

    def process(self, counts: ArrayLike) -> Ints:
        return self._stream.run(counts)["ecg_uv"]


class QrsDetector:
    """The front end's microvolts in, beats out.

    `signal_lost` and `heart_rate_bpm` hold as of the last sample. The rate is None while it is
    withheld. The 1985 rules give neither: both stay None.
    """

    def __init__(
        self,
        fs_hz: int,
        first_sample: int = 0,
        *,
        rules: RulesName = "ambula",
        engine: FixedEngine = "c",
    ) -> None:
        stage = detector_stage(rules)
        self._stream = CheckedStream(stage, engine, fs_hz=fs_hz, first_sample=first_sample)
        self.signal_lost: bool | None = True if stage is stages.QRS else None
        self.heart_rate_bpm: int | None = None

    def step(self, ecg_uv: int) -> QrsBeat | None:
        return next(iter(self.process([ecg_uv])), None)

    def process(self, ecg_uv: ArrayLike) -> list[QrsBeat]:
        found = self._stream.run(ecg_uv, last_taps=self.signal_lost is not None)
        if len(found.get("signal_lost", ())):
            self.signal_lost = bool(found["signal_lost"][-1])
            self.heart_rate_bpm = int(found["heart_rate_bpm"][-1]) or None
        return list(map(QrsBeat, found["sample"].tolist(), found["delay_samples"].tolist()))


class BeatFramer:
    """Microvolts and marks in, frames out. `history_samples` defaults to 3 s."""

    NO_MARK = stages.NO_MARK

    def __init__(
        self,
        fs_hz: int,
        length: int = 64,
        history_samples: int | None = None,
        *,
        engine: FixedEngine = "c",
    ) -> None:
        history = {} if history_samples is None else {"history_samples": history_samples}
        self._stream = CheckedStream(stages.BEAT, engine, fs_hz=fs_hz, length=length, **history)

    def step(self, ecg_uv: int, mark_delay_samples: int = NO_MARK) -> BeatFrame | None:
        return next(iter(self.process([ecg_uv], [mark_delay_samples])), None)

    def process(self, ecg_uv: ArrayLike, mark_delay_samples: ArrayLike) -> list[BeatFrame]:
        cut = self._stream.run(ecg_uv, mark_delay_samples)
        delays, intervals = cut["delay_samples"].tolist(), cut["rr_samples"].tolist()
        partial = map(bool, cut["partial"])
        return list(map(BeatFrame, cut["points_uv"], cut["qrs_uv"], delays, intervals, partial))


class EctopicGate:
    """A frame's `qrs_uv` and `rr_samples` in, true for an ectopic beat out."""

    def __init__(self, fs_hz: int, *, engine: FixedEngine = "c") -> None:
        self._stream = CheckedStream(stages.ECTOPIC, engine, fs_hz=fs_hz)

    def step(self, qrs_uv: ArrayLike, rr_samples: int) -> bool:
        return bool(
            self._stream.run(arguments.floats("qrs_uv", qrs_uv)[None], [rr_samples])["ectopic"][0]
        )


class ImpactTracker:
    """A frame's `points_uv` and the gate's verdict in, the impact out."""

    def __init__(
        self,
        method: Literal["covariance", "lowrank"] = "covariance",
        length: int = 64,
        components: int = 6,
        forgetting: float = 0.95,
        *,
        engine: FixedEngine = "c",
    ) -> None:
        config = impact_config(method, length, components, forgetting)
        self._stream = CheckedStream(STAGES[f"impact_{method}"], engine, **config)

    def step(self, points_uv: ArrayLike, ectopic: bool = False) -> BeatImpact:
        found = self._stream.run(arguments.floats("points_uv", points_uv)[None], [ectopic])
        return BeatImpact(
            int(found["impact_uv_q6"][0]),
            int(found["residual_uv_q6"][0]),
            bool(found["settled"][0]),
        )
