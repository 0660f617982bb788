"""Vectors for the movement stage and both cleaners."""

from collections.abc import Iterator

import numpy as np

from ...movement_table import Table, TableClass, decode, encode
from ...stages.ecg import NO_MARK
from ...stages.movement import CLEAN, CLEAN_PUBLISHED, MOVEMENT
from ...study.simulate import simulate_ecg, to_uv
from ...study.simulate_movement import simulated_model
from ..movement_chain import movement_chain
from ..vector import Vector, make_refusal, make_vector


def vectors() -> Iterator[Vector]:
    model = simulated_model(length=32, components=4).table
    published = simulated_model("published", 24, 3).table
    ecg = simulate_ecg(
        22, 125, 53, bpm=80, ectopic_every=11, motion=[(7, 22, 0.15)], blocked=[(16, 16.7)]
    )
    about = "rest, then motion with ventricular beats and a dropped one"
    yield from movement_chain("moving-125hz", about, ecg.ecg_mv, 125, model, published, 1.5)
    yield from _movement(model)
    yield from _cleaners()
    yield from _refusals()


def wild_table(random: np.random.RandomState, classes: int, length: int, components: int) -> bytes:
    """A table that init accepts and no training would make."""

    def words(count: int) -> list[int]:
        return list(random.randint(-32768, 32768, count) >> random.randint(0, 8))

    entries = [
        TableClass(
            random.randint(2**16),
            random.randint(2**13),
            int(random.randint(2**32, dtype=np.int64)) >> random.randint(0, 32),
            int(random.randint(2**32, dtype=np.int64)) >> random.choice([0, 20]),
            *map(words, (components, length, components * length)),
        )
        for _ in range(classes)
    ]
    return encode(Table(random.randint(2**16), random.randint(2**16), words(1)[0], entries))


def _movement(model: bytes) -> Iterator[Vector]:
    random = np.random.RandomState(54)
    rest, moving = (np.array(entry.mean_q12) // 4 for entry in decode(model).classes)
    beats = np.repeat([rest, moving, rest], [30, 20, 20], axis=0)
    beats[30:50] += random.randint(-200, 200, (20, 32))
    about = "identical beats, then noisy ones, and back, for longer than the averages reach"
    yield make_vector(MOVEMENT, "switching", about, beats, np.zeros(70), model=model)

    for length, components, classes in ((8, 16, 12), (160, 2, 2)):
        extremes = np.vstack([
            np.zeros((2, length)),
            random.choice([-32768, 32767], (4, length)),
            random.randint(-3, 4, (2, length)),
        ])  # fmt: skip
        about = "flat, full-scale and tiny beats against a table of arbitrary numbers"
        table = wild_table(random, classes, length, components)
        skip = np.arange(8) % 4 == 0
        yield make_vector(MOVEMENT, f"full-scale-{length}", about, extremes, skip, model=table)


def _cleaners() -> Iterator[Vector]:
    slow = simulate_ecg(7.6, 137, 55, bpm=34, motion=[(0, 7.6, 0.1)])
    news = np.tile([NO_MARK, 0, 0], (len(slow.ecg_mv), 1))
    news[40::274] = 30, 0, 12000
    about = "intervals of 2 s, at the rate that gives them the most knots"
    yield make_vector(CLEAN, "slow-137hz", about, to_uv(slow.ecg_mv), news, fs_hz=137)

    random = np.random.RandomState(56)
    rough = np.repeat(random.choice([-32768, 32767], 180), 5)
    delays = {10: 9, 50: 9, 90: 9, 130: 9, 131: 0, 132: 100, 140: 65534, 150: 0}
    delays |= {200: 0, 240: 0, 280: 0, 440: 120, 480: 120, 500: 0, 580: 0, 620: 0}
    marks = np.full(len(rough), NO_MARK)
    marks[list(delays)] = list(delays.values())
    about = "full scale; beats that crowd, come out of order, or are older than the delay"
    line = {"fs_hz": 125, "delay_samples": 125}
    strength = np.full(len(rough), 65535)
    yield make_vector(CLEAN, "odd-marks-125hz", about, rough, marks, 0 * rough, strength, **line)
    marks[[700, 701, 702, 703, 704]] = 0
    table = wild_table(random, 2, 45, 3)
    yield make_vector(CLEAN_PUBLISHED, "odd-marks-125hz", about, rough, marks, model=table, **line)


def _refusals() -> Iterator[Vector]:
    tiny = wild_table(np.random.RandomState(57), 1, 8, 1)
    for fault, table in (
        ("empty", b""),
        ("version", b"\2" + tiny[1:]),
        ("classes", tiny[:1] + b"\15" + tiny[2:]),
        ("length", tiny[:2] + b"\7" + tiny[3:]),
        ("components", tiny[:3] + b"\21" + tiny[4:]),
        ("size", tiny[:-1]),
    ):
        yield make_refusal(MOVEMENT, fault, model=table)
    yield make_refusal(MOVEMENT, "memory", model=tiny, memory_words=15)
    yield make_refusal(CLEAN, "rate", fs_hz=124)
    yield make_refusal(CLEAN, "delay", fs_hz=250, delay_samples=249)
    yield make_refusal(CLEAN, "memory", fs_hz=125, memory_words=500)
    line = {"fs_hz": 125, "delay_samples": 125}
    yield make_refusal(CLEAN_PUBLISHED, "rate", fs_hz=124, delay_samples=125, model=tiny)
    yield make_refusal(CLEAN_PUBLISHED, "model", model=tiny[:-1], **line)
    yield make_refusal(CLEAN_PUBLISHED, "memory", model=tiny, memory_words=274, **line)
