"""An ECG on its way to the stages, block by block: in microvolts, marked, and cut into frames."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .ecg_engines import COUNTS_PER_MV, engine_named, to_counts
from .engines import RunningStage
from .frames import Frames, spans_of
from .gaps import Gaps
from .series import Series, buffered, small_spans
from .stages.ecg import BEAT, BEAT_QUEUE, ECTOPIC, FRONTEND, NO_MARK
from .trace import Flags, Ints

Microvolts = Iterable[NDArray[Any]]  # blocks of the front end's output


class FramedBeats(NamedTuple):
    beats: slice  # which ones
    points_uv: NDArray[Any]
    odd: Flags  # ectopic, or not whole


def microvolts(
    pieces_mv: Sequence[Series], fs_hz: int, engine: str, offset_mv: float | None = None
) -> Microvolts:
    """Of the pieces, end to end. The front end first hears `offset_mv`, which gives no output."""
    lead_mv = np.array([] if offset_mv is None else [offset_mv])
    if engine == "ideal":
        ecg_mv = np.concatenate([lead_mv, *(piece[:] for piece in pieces_mv)])
        yield engine_named(engine).frontend(ecg_mv, fs_hz)[len(lead_mv) :]
        return
    front = RunningStage(engine, FRONTEND, fs_hz=fs_hz, counts_per_mv=COUNTS_PER_MV)
    front.feed(to_counts(lead_mv))
    for piece in map(buffered, pieces_mv):
        for start, stop in small_spans(len(piece)):
            yield front.feed(to_counts(piece[start:stop]))["ecg_uv"].astype(np.int32)


def held(blocks_uv: Microvolts, samples: int) -> Microvolts:
    """With the last value for `samples` more."""
    for ecg_uv in blocks_uv:
        yield ecg_uv
    yield np.full(samples, ecg_uv[-1])


def marked(
    blocks_uv: Microvolts, steps: Ints, news: Ints | None = None
) -> Iterator[tuple[slice, Ints, Ints]]:
    """Each block's place, its samples, and its marks: at `steps`, rows of `news` or else 0."""
    news, start = np.zeros((len(steps), 1), np.int32) if news is None else news, 0
    for ecg_uv in blocks_uv:
        stop, marks = start + len(ecg_uv), np.zeros((len(ecg_uv), news.shape[1]), np.int32)
        marks[:, 0], within = NO_MARK, slice(*np.searchsorted(steps, [start, stop]))
        marks[steps[within] - start] = news[within]
        yield slice(start, stop), ecg_uv, marks
        start = stop


def whole_frames(beats: Ints, fs_hz: int, gaps: Gaps) -> Flags:
    """Whether no sample of each beat's frame is missing."""
    reach = spans_of(beats, fs_hz) // 2
    return ~gaps.touch(beats - reach, beats + reach + 1)


def frames_of(
    blocks_uv: Microvolts, fs_hz: int, beats: Ints, length: int, engine: str
) -> Iterator[Frames]:
    if engine == "ideal":
        yield engine_named(engine).beat(*blocks_uv, fs_hz, beats, length)
        return
    framer = RunningStage(engine, BEAT, fs_hz=fs_hz, length=length)
    # The last frames end up to 1 s after the record does.
    for _, ecg_uv, marks in marked(held(blocks_uv, fs_hz + BEAT_QUEUE), beats):
        cut = framer.feed(ecg_uv, marks)
        yield Frames(cut["points_uv"], cut["qrs_uv"], cut["rr_samples"])


def framed_beats(
    blocks_uv: Microvolts, fs_hz: int, beats: Ints, whole: Flags, length: int, engine: str
) -> Iterator[FramedBeats]:
    """The frames, of which the ectopic gate sees those that are `whole`."""
    gate = None if engine == "ideal" else RunningStage(engine, ECTOPIC, fs_hz=fs_hz)
    these = slice(0, 0)
    for frames in frames_of(blocks_uv, fs_hz, beats, length, engine):
        these = slice(these.stop, these.stop + len(frames.rr_samples))
        odd, chosen = ~whole[these], frames.select(whole[these])
        if gate:
            odd[~odd] = gate.feed(chosen.qrs_uv, chosen.rr_samples)["ectopic"]
        elif not odd.all():
            odd[~odd] = engine_named(engine).ectopic(chosen, fs_hz)
        yield FramedBeats(these, frames.points_uv, odd)
