"""From millivolts and g to ensemble averages, and from those to PEP, in any engine."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .averages import Average
from .ecg_engines import COUNTS_PER_MV, to_counts
from .engines import RunningStage, run_stage
from .methods import method_number
from .scg_input import COUNTS_PER_G, Settings, to_scg_counts
from .stages import scg as stages
from .stages.ecg import FRONTEND, NO_MARK, QRS
from .trace import Flags, Floats, Ints

Q4, Q6, Q14 = 2**4, 2**6, 2**14
Keep = Callable[[Ints], Flags]  # which of the beats at these samples of the block may be used


class Reading(NamedTuple):
    """NaN but for the confidence, unless it is sure."""

    confidence: float
    pep_ms: float
    change_ms: float


def band_rate_hz(fs_hz: int) -> int:
    return fs_hz if fs_hz >= stages.TICK_HZ else 2 * fs_hz


def doubled(values: Floats, before: float) -> Floats:
    """Each sample, after the midpoint between it and the one before."""
    return np.column_stack([(np.r_[before, values[:-1]] + values) / 2, values]).ravel()


def doubled_marks(marks: Ints) -> Ints:
    late = np.where(marks == NO_MARK, NO_MARK, 2 * marks)
    return np.column_stack([np.full(len(marks), NO_MARK), late]).ravel()


def flush_ticks(settings: Settings) -> int:
    """Enough to end any ensemble, or the rest."""
    longest_s = stages.LONGEST_S.get(settings.by, settings.ensemble["size"])
    return stages.TICK_HZ * max(longest_s, settings.ensemble["rest_s"])


class FixedAverager:
    """Takes any number of blocks."""

    def __init__(self, engine: str, fs_hz: int, settings: Settings) -> None:
        rate_hz, method = band_rate_hz(fs_hz), method_number(settings.method)
        self._doubles, self._flush_ticks = rate_hz != fs_hz, flush_ticks(settings)
        self._frontend = RunningStage(engine, FRONTEND, fs_hz=fs_hz, counts_per_mv=COUNTS_PER_MV)
        self._qrs = RunningStage(engine, QRS, fs_hz=fs_hz)
        self._band = RunningStage(
            engine, stages.SCG_BAND, fs_hz=rate_hz, counts_per_g=COUNTS_PER_G, method=method
        )
        self._ensemble = RunningStage(engine, stages.ENSEMBLE, **settings.ensemble)
        self._before: tuple[float, float] | None = None
        self._samples = 0

    def run(self, ecg_mv: Floats, scg_g: Floats, keep: Keep, last: bool) -> list[Average]:
        ecg_uv = self._frontend.feed(to_counts(ecg_mv))["ecg_uv"]
        found = self._qrs.feed(ecg_uv)
        steps, self._samples = found["step"] - self._samples, self._samples + len(ecg_uv)
        kept = keep(steps - found["delay_samples"])
        marks = np.full(len(ecg_uv), NO_MARK)
        marks[steps[kept]] = found["delay_samples"][kept]
        if self._doubles:
            ecg_before, scg_before = self._before or (ecg_uv[0], scg_g[0])
            self._before = ecg_uv[-1], scg_g[-1]
            ecg_uv = np.rint(doubled(ecg_uv.astype(float), ecg_before)).astype(np.int64)
            scg_g, marks = doubled(scg_g, scg_before), doubled_marks(marks)
        ticks = self._band.feed(ecg_uv, to_scg_counts(scg_g), marks)
        averages = self._average(ticks["ecg_uv"], ticks["scg_g_q14"], ticks["mark_ticks"])
        if last:
            silence = np.zeros(self._flush_ticks, np.int64)
            averages += self._average(silence, silence, silence + stages.NO_MARK_TICKS)
        return averages

    def _average(self, *ticks: Ints) -> list[Average]:
        found = self._ensemble.feed(*ticks)
        columns = (
            found["points_g_q14"] / Q14,
            found["rest"] == 1,
            found["beats"],
            found["clarity_q4"] / Q4,
            *(found["step"] - found[f"{name}_ticks"] for name in ("first", "centre", "last")),
        )
        return list(map(Average, *columns))


class IdealAverager:
    """Takes the whole record as one block."""

    def __init__(self, fs_hz: int, settings: Settings) -> None:
        self._fs_hz, self._settings = fs_hz, settings

    def run(self, ecg_mv: Floats, scg_g: Floats, keep: Keep, last: bool) -> list[Average]:
        from .ideal import frontend, qrs
        from .ideal.ensemble import ensemble
        from .ideal.scg_band import scg_band

        settings, rate_hz = self._settings, band_rate_hz(self._fs_hz)
        ecg_uv = frontend(ecg_mv, self._fs_hz)
        beats = qrs(ecg_uv, self._fs_hz)
        marks = np.full(len(ecg_uv), NO_MARK)
        marks[beats[keep(beats)]] = 0
        if rate_hz != self._fs_hz:
            ecg_uv, scg_g = doubled(ecg_uv, ecg_uv[0]), doubled(scg_g, scg_g[0])
            marks = doubled_marks(marks)
        ecg_uv, scg_g, marks = scg_band(ecg_uv, scg_g, marks, rate_hz, settings.method)
        after = 0, flush_ticks(settings)
        return ensemble(
            np.pad(ecg_uv, after),
            np.pad(scg_g, after),
            np.pad(marks, after, constant_values=stages.NO_MARK_TICKS),
            settings.ensemble["rest_s"],
            settings.by,
            settings.ensemble["size"],
            settings.ensemble["overlap_percent"],
        )


def _to_q14(points_g: Floats) -> Ints:
    return np.rint(points_g * Q14).astype(np.int64)


def first_modes(engine: str, points_g: Floats) -> Floats:
    """Of each row."""
    if engine != "ideal":
        return run_stage(engine, stages.EMD, _to_q14(points_g))["points_g_q14"] / Q14
    from .ideal.emd import emd

    max_sifts = stages.EMD.configure()["max_sifts"]
    return np.reshape([emd(row, max_sifts)[0] for row in points_g], points_g.shape)


class Follower:
    """The `pep` stage, after `emd` if the method is the published one."""

    def __init__(self, engine: str, method: str) -> None:
        self._engine, self._method = engine, method
        if engine == "ideal":
            from .ideal.pep import Pep

            self._ideal = Pep(method)
        else:
            self._fixed = RunningStage(engine, stages.PEP, method=method_number(method))

    def run(self, averages: list[Average]) -> list[Reading]:
        points_g = np.reshape([average.points_g for average in averages], (-1, stages.FRAME_POINTS))
        rest = np.array([average.rest for average in averages], bool)
        clarity = np.array([average.clarity for average in averages])
        if self._method == "published":
            points_g[~rest] = first_modes(self._engine, points_g[~rest])
        if self._engine == "ideal":
            return list(map(self._ideal_step, points_g, rest, clarity))
        found = self._fixed.feed(_to_q14(points_g), rest, np.rint(clarity * Q4).astype(np.int64))
        pep_ms, change_ms = (
            np.where(found["sure"], found[name] / Q6, np.nan)
            for name in ("pep_ms_q6", "change_ms_q6")
        )
        return list(map(Reading, found["confidence_percent"] / 100, pep_ms, change_ms))

    def _ideal_step(self, points_g: Floats, rest: bool, clarity: float) -> Reading:
        confidence, change_ms = self._ideal.step(points_g, rest, clarity)
        if 100 * confidence < stages.SURE_PERCENT:
            change_ms = np.nan
        return Reading(confidence, self._ideal.rest_ms + change_ms, change_ms)
