"""The movement and cleaning stages on raw integers, with the calls of their C functions."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from . import arguments
from .checked_stream import CheckedStream, FixedEngine
from .errors import InputError
from .movement_model import MovementModel
from .stages.ecg import NO_MARK
from .stages.movement import CLEAN, CLEAN_PUBLISHED, FULL_STRENGTH_Q14, MOVEMENT
from .trace import Ints


@dataclass(frozen=True)
class BeatMovement:
    """`amb_movement_result`, with the label as text."""

    label: str
    strength_q14: int


class MovementClassifier:
    """A frame's `points_uv`, of the model's length, in; its class out."""

    def __init__(self, model: MovementModel, *, engine: FixedEngine = "c") -> None:
        self._stream = CheckedStream(MOVEMENT, engine, model=_table_of(model))
        self._labels = model.labels

    def step(self, points_uv: ArrayLike, skip: bool = False) -> BeatMovement:
        """`skip` is for a frame that is ectopic, partial or the first."""
        found = self._stream.run(arguments.floats("points_uv", points_uv)[None], [skip])
        return BeatMovement(self._labels[found["label"][0]], int(found["strength_q14"][0]))


class Cleaner:
    """Microvolts and news of each frame in; the cleaned microvolts of `delay_samples` ago out.

    The delay defaults to 4 s.
    """

    NO_MARK, FULL_STRENGTH_Q14 = NO_MARK, FULL_STRENGTH_Q14

    def __init__(
        self, fs_hz: int, delay_samples: int | None = None, *, engine: FixedEngine = "c"
    ) -> None:
        self._stream = CheckedStream(CLEAN, engine, fs_hz=fs_hz, **_delay(delay_samples))

    def step(
        self,
        ecg_uv: int,
        frame_delay_samples: int = NO_MARK,
        ectopic: bool = False,
        strength_q14: int = FULL_STRENGTH_Q14,
    ) -> int | None:
        cleaned = self.process([ecg_uv], [frame_delay_samples], [ectopic], [strength_q14])
        return next(map(int, cleaned), None)

    def process(
        self,
        ecg_uv: ArrayLike,
        frame_delay_samples: ArrayLike,
        ectopic: ArrayLike,
        strength_q14: ArrayLike,
    ) -> Ints:
        return self._stream.run(ecg_uv, frame_delay_samples, ectopic, strength_q14)["cleaned_uv"]


class PublishedCleaner:
    """Microvolts and marks in; the cleaned microvolts of `delay_samples` ago out."""

    NO_MARK = NO_MARK

    def __init__(
        self,
        fs_hz: int,
        model: MovementModel,
        delay_samples: int | None = None,
        *,
        engine: FixedEngine = "c",
    ) -> None:
        self._stream = CheckedStream(
            CLEAN_PUBLISHED, engine, fs_hz=fs_hz, model=_table_of(model), **_delay(delay_samples)
        )

    def step(self, ecg_uv: int, mark_delay_samples: int = NO_MARK) -> int | None:
        return next(map(int, self.process([ecg_uv], [mark_delay_samples])), None)

    def process(self, ecg_uv: ArrayLike, mark_delay_samples: ArrayLike) -> Ints:
        return self._stream.run(ecg_uv, mark_delay_samples)["cleaned_uv"]


def _table_of(model: MovementModel) -> bytes:
    if not isinstance(model, MovementModel):
        raise InputError(f"model must be a MovementModel, not {type(model).__name__}")
    return model.table


def _delay(delay_samples: int | None) -> dict[str, int]:
    return {} if delay_samples is None else {"delay_samples": delay_samples}
