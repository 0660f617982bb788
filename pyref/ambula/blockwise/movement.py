"""The movement of each beat of an ECG, and the ECG less its artefact."""

from collections.abc import Iterable, Iterator
from itertools import tee
from typing import NamedTuple

import numpy as np

from ..engines import RunningStage
from ..frames import spans_of
from ..gaps import Bridged, Gaps
from ..marked_ecg import (
    FramedBeats,
    Microvolts,
    framed_beats,
    held,
    marked,
    microvolts,
    whole_frames,
)
from ..movement_class import MovementClass, to_table
from ..series import Series, buffered, in_order
from ..stages.movement import CLEAN, CLEAN_PUBLISHED, FULL_STRENGTH_Q14, MOVEMENT
from ..trace import Flags, Floats, Ints

_OFFSET_S = 2


class Classes(NamedTuple):
    """What the stages need of a model."""

    each: tuple[MovementClass, ...]
    published: bool

    @property
    def length(self) -> int:
        return len(self.each[0].mean)

    @property
    def table(self) -> bytes:
        return to_table(self.each, self.published)


class Classified(NamedTuple):
    label: Ints  # the index of each beat's class
    strength: Floats  # at which to clean it
    odd: Flags


def movement_in_blocks(
    classes: Classes, ecg: Bridged, fs_hz: int, beats: Ints, engine: str
) -> Ints:
    """For each beat, the index of its class, or -1 if samples of it are missing."""
    if not len(beats):
        return beats.copy()
    found = _classify(classes, centred_uv(ecg, fs_hz, engine), ecg.gaps, fs_hz, beats, engine)
    return np.where(whole_frames(beats, fs_hz, ecg.gaps), found.label, -1)


def cleaned_in_blocks(
    classes: Classes, ecg: Bridged, fs_hz: int, beats: Ints, engine: str
) -> Series:
    """To be read in order."""
    if not len(beats):
        return ecg.given
    blocks_uv, found = centred_uv(ecg, fs_hz, engine), None
    if not classes.published:
        if isinstance(ecg.samples, np.ndarray):  # there is room to keep the front end's output
            blocks_uv, first_uv = tee(blocks_uv)
        else:
            first_uv = iter(centred_uv(ecg, fs_hz, engine))
        found = _classify(classes, first_uv, ecg.gaps, fs_hz, beats, engine)

    def cleaned() -> Iterator[Floats]:
        given_mv, done = buffered(ecg.given), 0
        for taken_uv in _artefact_uv(classes, found, blocks_uv, fs_hz, beats, engine):
            yield given_mv[done : done + len(taken_uv)] - taken_uv / 1000
            done += len(taken_uv)

    return in_order(cleaned(), ecg.gaps.length)


def centred_uv(ecg: Bridged, fs_hz: int, engine: str) -> Microvolts:
    """The front end takes its first sample as the offset, and a record may start on an R peak."""
    offset_mv = float(np.median(ecg.samples[: _OFFSET_S * fs_hz]))
    return microvolts([ecg.samples], fs_hz, engine, offset_mv)


def at_an_end(beats: Ints, fs_hz: int, samples: int) -> Flags:
    """Whether each beat is the first, or has a frame that the record cuts short."""
    reach = spans_of(beats, fs_hz) // 2
    ends: Flags = (beats <= reach) | (beats + reach >= samples) | (beats == beats[:1])
    return ends


def classify_frames(
    classes: Classes, framed: Iterable[FramedBeats], ends: Flags, engine: str
) -> Classified:
    """Nothing is learned from frames that are odd or at `ends`."""
    if engine == "ideal":
        from ..ideal.movement import movement, normalise

        [(_, points_uv, odd)] = framed
        return Classified(*movement(normalise(points_uv, odd | ends)[0], odd | ends, *classes), odd)
    classifier, parts = RunningStage(engine, MOVEMENT, model=classes.table), []
    for these, points_uv, odd in framed:
        found = classifier.feed(points_uv, odd | ends[these])
        parts.append((found["label"], found["strength_q14"] / FULL_STRENGTH_Q14, odd))
    return Classified(*map(np.concatenate, zip(*parts, strict=True)))


def _classify(
    classes: Classes, blocks_uv: Microvolts, gaps: Gaps, fs_hz: int, beats: Ints, engine: str
) -> Classified:
    whole = whole_frames(beats, fs_hz, gaps)
    framed = framed_beats(blocks_uv, fs_hz, beats, whole, classes.length, engine)
    return classify_frames(classes, framed, at_an_end(beats, fs_hz, gaps.length), engine)


def _artefact_uv(
    classes: Classes,
    found: Classified | None,
    blocks_uv: Microvolts,
    fs_hz: int,
    beats: Ints,
    engine: str,
) -> Iterator[Floats]:
    """What the cleaner takes from the ECG. The published one needs nothing `found`."""
    if engine == "ideal":
        from ..ideal.clean import clean
        from ..ideal.clean_published import clean_published

        [whole_uv] = blocks_uv
        if found:
            yield clean(whole_uv, fs_hz, beats, found.odd, found.strength)
        else:
            yield clean_published(whole_uv, fs_hz, beats, classes.each)
        return
    if found:
        cleaner, steps = RunningStage(engine, CLEAN, fs_hz=fs_hz), _frame_steps(beats, fs_hz)
        strength_q14 = np.rint(found.strength * FULL_STRENGTH_Q14).astype(np.int64)
        news = np.column_stack([steps - beats, found.odd, strength_q14])
    else:
        cleaner = RunningStage(engine, CLEAN_PUBLISHED, fs_hz=fs_hz, model=classes.table)
        steps, news = beats, None
    waiting_uv = np.empty(0)
    for _, ecg_uv, marks in marked(held(blocks_uv, cleaner.config["delay_samples"]), steps, news):
        clean_uv = cleaner.feed(ecg_uv, marks)["cleaned_uv"]
        raw_uv, waiting_uv = np.split(np.r_[waiting_uv, ecg_uv], [len(clean_uv)])
        yield raw_uv - clean_uv


def _frame_steps(beats: Ints, fs_hz: int) -> Ints:
    """When the beat stage delivers each frame: after its last sample, one at a time, in order."""
    order = np.arange(len(beats))
    steps: Ints = np.maximum.accumulate(beats + spans_of(beats, fs_hz) // 2 + 1 - order) + order
    return steps
