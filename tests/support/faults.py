"""Faults laid over a clean ECG, each with the time from which the beats must be right again."""

from typing import NamedTuple

import numpy as np

from ambula import detect_beats
from ambula.study.beat_score import match_beats

TOLERANCE_S = 0.075
OUTAGE_S = 20


class Faulty(NamedTuple):
    ecg_mv: np.ndarray
    right_from_s: float


class Clean(NamedTuple):
    ecg_mv: np.ndarray
    fs: int
    beats: np.ndarray

    @property
    def time_s(self):
        return np.arange(len(self.ecg_mv)) / self.fs

    @property
    def qrs_mv(self):
        reach = self.fs // 20
        return np.median([np.ptp(self.ecg_mv[r - reach : r + reach]) for r in self.beats[1:]])

    def during(self, start_s, seconds):
        return (self.time_s >= start_s) & (self.time_s < start_s + seconds)


def _noise(clean, start_s, rms_mv):
    noise = rms_mv * np.random.RandomState(1).randn(len(clean.ecg_mv))
    return Faulty(clean.ecg_mv + noise * clean.during(start_s, 6), start_s + 6 + 5)


def _pop(clean, at_s, shape):
    pop_mv = 25 * shape((clean.time_s - at_s) / 0.2) * clean.during(at_s, 0.2)
    return Faulty(clean.ecg_mv + pop_mv, at_s + 0.2 + 4)


def outage(clean, at_s, level_mv):
    return Faulty(
        np.where(clean.during(at_s, OUTAGE_S), level_mv, clean.ecg_mv), at_s + OUTAGE_S + 3
    )


def _gain(clean, at_s, before, after):
    return Faulty(clean.ecg_mv * np.where(clean.time_s < at_s, before, after), at_s + 6)


def _tall_t(clean):
    ecg_mv, time_s, height_mv = clean.ecg_mv.copy(), clean.time_s, 1.3 * clean.qrs_mv
    intervals_s = np.clip(np.diff(clean.beats, prepend=-clean.fs) / clean.fs, 0.4, 1.2)
    for r, rr_s in zip(clean.beats, intervals_s, strict=True):
        after_s = time_s[r : r + clean.fs] - time_s[r] - 0.28 * rr_s**0.5
        ecg_mv[r : r + clean.fs] += height_mv * np.exp(-((after_s / 0.04) ** 2) / 2)
    return Faulty(ecg_mv, 5)


def _mains(clean, hz):
    return Faulty(clean.ecg_mv + 1.5 * clean.qrs_mv * np.sin(2 * np.pi * hz * clean.time_s), 5)


# Each takes a clean ECG and the time of the fault, if it has one.
FAULTS = {
    "none": lambda clean, _: Faulty(clean.ecg_mv, 0.4),
    "noisy start": lambda clean, _: _noise(clean, 0, 4),
    "less noisy start": lambda clean, _: _noise(clean, 0, 4 / 3),
    "noise later": lambda clean, at_s: _noise(clean, at_s, 4),
    "square pop": lambda clean, at_s: _pop(clean, at_s, np.ones_like),
    "round pop": lambda clean, at_s: _pop(clean, at_s, lambda part: -np.sin(np.pi * part)),
    "pop that decays": lambda clean, at_s: _pop(clean, at_s, lambda part: 1 - part),
    "pop at the start": lambda clean, at_s: _pop(clean, at_s / 12, np.ones_like),
    "flat": lambda clean, at_s: outage(clean, at_s, 0),
    "flat start": lambda clean, _: outage(clean, 0, 0),
    "railed": lambda clean, at_s: outage(clean, at_s, 5),
    "railed far": lambda clean, at_s: outage(clean, at_s, -400),
    "missing": lambda clean, at_s: outage(clean, at_s, np.nan),
    "fall to 15 %": lambda clean, at_s: _gain(clean, at_s, 1, 0.15),
    "rise from 15 %": lambda clean, at_s: _gain(clean, at_s, 0.15, 1),
    "inverted": lambda clean, _: Faulty(-clean.ecg_mv, 0.4),
    "offset": lambda clean, _: Faulty(clean.ecg_mv + 300, 0.4),
    "offset step": lambda clean, at_s: Faulty(clean.ecg_mv + 300 * (clean.time_s > at_s), at_s + 1),
    "tall T": lambda clean, _: _tall_t(clean),
    "50 Hz": lambda clean, _: _mains(clean, 50.1),
    "60 Hz": lambda clean, _: _mains(clean, 59.9),
}


def errors_after(clean, faulty, engine="c"):
    """Beats missed or more than 75 ms off, and false beats, up to 1 s before the end."""
    found = detect_beats(faulty.ecg_mv, clean.fs, engine=engine)
    start, end = faulty.right_from_s * clean.fs, len(clean.ecg_mv) - clean.fs

    def within(beats, margin=0):
        return beats[(beats >= start - margin) & (beats < end + margin)]

    margin = TOLERANCE_S * clean.fs
    missed = match_beats(within(clean.beats), within(found, margin), clean.fs, TOLERANCE_S).missed
    false = match_beats(within(clean.beats, margin), within(found), clean.fs, TOLERANCE_S).false
    return missed + false
