"""Vectors for the stages from ADC counts to the ectopic gate."""

from collections.abc import Iterator

import numpy as np

from ...stages.ecg import BEAT, ECTOPIC, FRONTEND, NO_MARK, QRS_POINTS
from ...study.simulate import simulate_ecg, to_uv
from ...trace import Ints
from ..ecg_chain import ecg_chain
from ..vector import Vector, make_vector


def vectors() -> Iterator[Vector]:
    moving = simulate_ecg(30, 200, 1, bpm=90, ectopic_every=9, motion=[(14, 24, 0.4)])
    about = "varying rate, wander, ectopic beats and 10 s of motion"
    chain = ecg_chain("moving-200hz", about, moving.ecg_mv, 200)
    yield from (vector for vector in chain if vector.stage != "qrs_1985")
    bigeminy = simulate_ecg(20, 125, 2, bpm=100, ectopic_every=2, motion=[(12, 20, 0.15)])
    about = "bigeminy, with settings small enough for 2 KB of RAM"
    yield from ecg_chain("bigeminy-125hz", about, bigeminy.ecg_mv, 125, 24, 4, history_s=1.5)
    yield from _frontend()
    yield from _beat()
    yield from _ectopic()


def _frontend() -> Iterator[Vector]:
    ecg_mv = simulate_ecg(1.5, 1000, 3).ecg_mv
    counts = np.rint((ecg_mv - 300) * 20798)
    about = "a 24-bit converter with -300 mV of electrode offset"
    yield make_vector(FRONTEND, "offset-1000hz", about, counts, fs_hz=1000, counts_per_mv=20798)
    levels = (0, 2**23 - 1, -(2**23), 2**24 - 1, 2**31 - 1, -(2**31), -32768, 0, 1, -1, 0)
    for counts_per_mv in (1, 100_000):
        about = "steps to full scale and beyond 24 bits"
        name, steps = f"full-scale-{counts_per_mv}", np.repeat(levels, 12)
        yield make_vector(FRONTEND, name, about, steps, fs_hz=125, counts_per_mv=counts_per_mv)
    ramps = np.r_[0:100_000:5000, 100_000:-20_000:-5000]
    about = "offsets that slew out of the output's range, up and down"
    yield make_vector(FRONTEND, "slewing-250hz", about, ramps, fs_hz=250, counts_per_mv=1000)


def _marks(count: int, delays: dict[int, int]) -> Ints:
    marks = np.full(count, NO_MARK)
    marks[list(delays)] = list(delays.values())
    return marks


def _beat() -> Iterator[Vector]:
    slow = simulate_ecg(4.5, 1000, 9, bpm=26)
    marks = _marks(4500, {int(r_sample) + 250: 250 for r_sample in slow.r_samples})
    about = "the longest frame, at the highest rate"
    yield make_vector(BEAT, "slow-1000hz", about, to_uv(slow.ecg_mv), marks, fs_hz=1000, length=160)

    random = np.random.RandomState(10)
    rough = np.concatenate(
        [np.full(150, -32768), random.choice([-32768, 32767], 350, p=[0.9, 0.1])]
    )
    marks = _marks(
        500, {0: 0, 100: 5, 101: 0, 102: 0, 103: 0, 104: 0, 200: 150, 260: 65534, 300: 0, 340: 9}
    )
    about = (
        "full scale; marks that crowd the queue, come out of order, or are older than the history"
    )
    yield make_vector(
        BEAT, "odd-marks-125hz", about, rough, marks, fs_hz=125, length=45, history_samples=100
    )


def _ectopic() -> Iterator[Vector]:
    spike = np.where(np.arange(QRS_POINTS) == 8, 1000, -66)
    extreme = np.resize([32767, -32768], QRS_POINTS)
    shapes = np.repeat([0 * spike, spike, -spike, extreme, ~extreme], [6, 30, 30, 30, 4], axis=0)
    rr_samples = np.resize([0, 800, 800, 65535, 800, 1, 800], len(shapes))
    about = "flat, identical beats, a lasting change of shape, full scale, and extreme intervals"
    yield make_vector(ECTOPIC, "changes-1000hz", about, shapes, rr_samples, fs_hz=1000)
