"""Vectors for the stages from an ECG and an SCG to the pre-ejection period."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...stages.ecg import NO_MARK
from ...stages.scg import EMD, ENSEMBLE, FRAME_POINTS, NO_MARK_TICKS, PEP, R_POINT, SCG_BAND
from ...study.simulate import simulate_ecg, to_uv
from ...study.simulate_scg import simulate_scg
from ...trace import Ints
from ..scg_chain import scg_chain
from ..vector import Vector, make_refusal, make_vector

_POINT = np.arange(FRAME_POINTS)


def vectors() -> Iterator[Vector]:
    ecg = simulate_ecg(20, 250, 20, bpm=130, ectopic_every=11)
    scg = simulate_scg(ecg, 21, pep_ms=[(8, 80), (20, 65)], walking=[(11, 20, 0.5)])
    about = "rest, then walking with a shortening PEP; ectopic beats"
    chain = scg_chain("walking-250hz", about, ecg.ecg_mv, scg.scg_g, 250, rest_s=6)
    yield from (vector for vector in chain if vector.stage != "scg_band")
    yield from _band()
    yield from _ensemble()
    yield from _emd()
    yield from _pep()
    yield from _refusals()


def _band() -> Iterator[Vector]:
    for fs_hz, counts_per_g, method in ((1000, 4096, 0), (360, 16384, 1)):
        ecg = simulate_ecg(1.7, fs_hz, 22)
        counts = np.rint(simulate_scg(ecg, 23, walking=[(0, 2, 1)]).scg_g * counts_per_g)
        marks = np.full(len(counts), NO_MARK)
        marks[ecg.r_samples + fs_hz // 5] = fs_hz // 5
        about = "walking, in the published band" if method else "walking"
        settings = {"fs_hz": fs_hz, "counts_per_g": counts_per_g, "method": method}
        yield make_vector(
            SCG_BAND, f"walking-{fs_hz}hz", about, to_uv(ecg.ecg_mv), counts, marks, **settings
        )
    rough = np.r_[0, np.repeat([-32768, 32767], 290), np.resize([-32768] * 4 + [32767] * 4, 180)]
    marks = np.resize([0, NO_MARK, 65534, 1], len(rough))
    about = "full scale, and the earliest and latest marks"
    yield make_vector(
        SCG_BAND, "full-scale", about, rough, ~rough, marks, fs_hz=250, counts_per_g=256
    )


def _ticks(count: int, r_ticks: Ints, height_uv: int, scg_height: int) -> tuple[Ints, Ints, Ints]:
    """A three-point QRS and a burst at each R, marked as it comes."""
    pulses = np.bincount(r_ticks, minlength=count)
    ecg_uv = np.convolve(pulses, [height_uv // 2, height_uv, height_uv // 3])[1 : count + 1]
    scg = np.convolve(pulses, _burst(R_POINT, scg_height)[:50])[:count]
    return ecg_uv, scg, np.where(pulses, 0, NO_MARK_TICKS)


def _ensemble() -> Iterator[Vector]:
    ticks = _ticks(2200, np.arange(40, 2200, 70), -900, 300)
    about = "four beats at a time, one of them shared; R points down"
    yield make_vector(ENSEMBLE, "by-beats", about, *ticks, rest_s=5, by=2, size=4)

    ecg_uv, scg, marks = _ticks(2760, np.r_[60:500:80, 1400:2000:90], 32767, 32767)
    scg[1500:1800] = ecg_uv[:100] = 0
    marks[600:612], marks[900], marks[1000], marks[1200] = -32767, 250, 32767, 0
    about = "full scale; flat frames; marks that crowd the queue or are too late; an empty ensemble"
    yield make_vector(
        ENSEMBLE, "odd-marks", about, ecg_uv, scg, marks, rest_s=5, by=1, size=2, overlap_percent=50
    )


def _burst(centre: float, height: float, period: float = 8) -> Ints:
    from_centre = _POINT - centre
    wave = np.cos(2 * np.pi * from_centre / period) * np.exp(-((from_centre / 6) ** 2) / 2)
    points: Ints = np.rint(height * wave).astype(np.int64)
    return points


def _emd() -> Iterator[Vector]:
    random = np.random.RandomState(24)
    slow = [np.rint(900 * np.sin(_POINT / width + phase)) for width, phase in
            ((11, 0), (12, 0.4), (13, 1), (30, 0), (2, 0), (3, 2))]  # fmt: skip
    frames = [
        *slow,
        0 * _POINT,
        _POINT,
        _POINT // 3 % 2,
        np.resize([32767, -32768], FRAME_POINTS),
        _burst(64, 500) + _burst(60, 3000, 40),
        np.r_[0, 32767, -32768, 32767, -32768, np.linspace(-32000, 32000, 121), 0, 9],
        np.r_[np.linspace(0, 900, 120), -900, 900, -900, np.zeros(5)],
        np.r_[np.linspace(0, 900, 100), np.resize([-900, 900], 28)],
        np.interp(_POINT, [0, 100, 108, 116, 127], [0, 900, -900, 900, 0]),
        *random.randint(-32768, 32768, (2, FRAME_POINTS)),
    ]
    about = "few, flat, crowded and lopsided extrema; full scale"
    yield make_vector(EMD, "shapes", about, np.rint(frames), max_sifts=4)


def _pep() -> Iterator[Vector]:
    random = np.random.RandomState(25)
    flat, noise = 0 * _POINT, random.randint(-32768, 32768, (4, FRAME_POINTS))
    steps: list[tuple[Any, bool, int]] = [
        (_burst(48, 200), False, 99),
        (flat, True, 99),
        (_burst(48, 200), True, 31),
        (_burst(48.3, -200) + _burst(36, 40), True, 65535),
        *((_burst(centre, -200), False, 99) for centre in (48, 47.2, 39.7, 39.7, 55)),
        (_burst(40, -200), False, 20),
        (_burst(40, -200), False, 2),
        (flat, False, 0),
        *((points, False, 16) for points in noise),
        (_burst(29, 32767), True, 99),
        (_burst(43, 32767), False, 99),
    ]
    about = "no rest, a flat and an unclear one; steps of 30 and 60 ms; noise; full scale"
    for method, name in enumerate(("changes", "published")):
        yield make_vector(PEP, name, about, *map(np.array, zip(*steps, strict=True)), method=method)


def _refusals() -> Iterator[Vector]:
    yield make_refusal(SCG_BAND, "rate", fs_hz=249, counts_per_g=4096)
    yield make_refusal(SCG_BAND, "scale", fs_hz=250, counts_per_g=255)
    yield make_refusal(SCG_BAND, "method", fs_hz=250, counts_per_g=256, method=2)
    yield make_refusal(ENSEMBLE, "rest", rest_s=1801)
    yield make_refusal(ENSEMBLE, "method", by=3)
    yield make_refusal(ENSEMBLE, "size", size=1)
    yield make_refusal(ENSEMBLE, "overlap", overlap_percent=51)
    yield make_refusal(EMD, "sifts", max_sifts=0)
    yield make_refusal(PEP, "method", method=2)
