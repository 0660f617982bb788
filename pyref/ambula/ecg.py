"""Beats, heart rate and the impact signal from a whole ECG in millivolts."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import arguments
from .declaration import Stage
from .ecg_engines import (
    COUNTS_PER_MV,
    RulesName,
    detector_stage,
    engine_named,
    find_beats,
    forgetting_q14,
)
from .engines import EngineName, check_config, check_engine
from .errors import InputError
from .frames import spans_of
from .gaps import Gaps
from .stages import STAGES
from .stages import ecg as stages
from .trace import Flags, Floats, Ints

_MAX_MV = 2**23 // COUNTS_PER_MV
_RANGE_MV = 65.5  # of the front end's output
FLUSH_S = 2.5  # the detector may need this much signal after a beat to report it
FLAT_S, _EDGE_S = 2, 0.025
_UNIT_CHECK_S = 2

FrameMeasures = tuple[Flags, Floats, Floats, Flags]  # ectopic, impact and residual in µV, settled


@dataclass(frozen=True)
class Impact:
    """One entry for each beat. Amplitudes are RMS values over the beat's frame."""

    sample: Ints
    impact_mv: Floats  # the motion measure; NaN if samples of the frame are missing
    ectopic: Flags
    residual_mv: Floats  # as published; it spikes on ectopic and unreliable beats
    # False while the model settles, and for frames cut short by an end or a gap. The first two
    # kinds take their impact_mv from the nearest reliable beat.
    reliable: Flags


@dataclass(frozen=True)
class HeartRate:
    """What a device would show at the end of each whole second."""

    time_s: Floats
    bpm: Floats  # over about the last 8 intervals; NaN while withheld
    signal_lost: Flags  # no beat yet, none for 3 s, samples missing, or nothing but noise


def detect_beats(
    ecg_mv: ArrayLike, fs: float, *, rules: RulesName = "ambula", engine: EngineName = "c"
) -> Ints:
    """The indices of the R peaks in an ECG sampled at `fs`, 125 to 1000 Hz.

    NaN marks missing samples; no beat is reported among them, nor within 25 ms of a flat line of
    2 s or more. `rules="1985"` decides as Pan and Tompkins did.
    """
    stage, fs_hz = detector_stage(rules), ecg_rate_hz(fs)
    bridged_mv, missing = prepare_ecg(ecg_mv, fs_hz)
    return _detect(check_engine(engine), stage, bridged_mv, missing, fs_hz)


def heart_rate(ecg_mv: ArrayLike, fs: float, *, engine: EngineName = "c") -> HeartRate:
    """The detector's heart rate and signal-lost flag, once a second."""
    chosen, fs_hz = engine_named(engine), ecg_rate_hz(fs)
    bridged_mv, missing = prepare_ecg(ecg_mv, fs_hz)
    time_s = np.arange(1.0, len(bridged_mv) // float(fs) + 1)
    if not len(time_s):
        return HeartRate(time_s, np.empty(0), np.empty(0, bool))
    samples = np.rint(time_s * float(fs)).astype(np.int64) - 1
    bpm, lost = chosen.qrs_status(chosen.frontend(bridged_mv, fs_hz), fs_hz, samples)
    lost |= missing[samples]
    return HeartRate(time_s, np.where(lost | (bpm == 0), np.nan, bpm * float(fs) / fs_hz), lost)


def impact(
    ecg_mv: ArrayLike,
    fs: float,
    beats: ArrayLike | None = None,
    method: Literal["covariance", "lowrank"] = "covariance",
    length: int = 64,
    components: int = 6,
    forgetting: float = 0.95,
    *,
    engine: EngineName = "c",
) -> Impact:
    """How much of each beat the `components` main shapes of the earlier beats leave unexplained.

    `beats` are increasing indices of R peaks, and come back unchanged as `sample`; by default they
    are detected. Each is resampled to `length` points, and its weight in the model shrinks by
    `forgetting` with every later beat.
    """
    chosen, fs_hz = engine_named(engine), ecg_rate_hz(fs)
    config = impact_config(method, length, components, forgetting)
    bridged_mv, missing = prepare_ecg(ecg_mv, fs_hz)
    if beats is None:
        sample = _detect(engine, stages.QRS, bridged_mv, missing, fs_hz)
    else:
        sample = _checked_beats(beats, len(bridged_mv))

    def measure(whole: Flags) -> FrameMeasures:
        ecg_uv = chosen.frontend(bridged_mv, fs_hz)
        frames = chosen.beat(ecg_uv, fs_hz, sample, config["length"]).select(whole)
        ectopic = chosen.ectopic(frames, fs_hz)
        model = method, config["components"], forgetting
        return ectopic, *chosen.impact(frames.points_uv, ectopic, *model)

    return impact_of(sample, Gaps.of(missing), fs_hz, measure)


def impact_of(
    sample: Ints, gaps: Gaps, fs_hz: int, measure: Callable[[Flags], FrameMeasures]
) -> Impact:
    """`measure` is told which beats have a frame without gaps, and measures those."""
    impact_mv, residual_mv = np.full((2, len(sample)), np.nan)
    ectopic, reliable = np.zeros((2, len(sample)), bool)
    reach = spans_of(sample, fs_hz) // 2
    whole = ~gaps.touch(sample - reach, sample + reach + 1)
    if whole.any():
        ectopic[whole], impact_uv, residual_uv, reliable[whole] = measure(whole)
        impact_mv[whole], residual_mv[whole] = impact_uv / 1000, residual_uv / 1000
        reliable &= (sample >= reach) & (sample + reach < gaps.length)
    # An empty model or half a frame leaves a large residual, which says nothing about motion.
    if reliable.any():
        doubtful = whole & ~reliable
        impact_mv[doubtful] = np.interp(sample[doubtful], sample[reliable], impact_mv[reliable])
    return Impact(sample, impact_mv, ectopic, residual_mv, reliable)


def ecg_rate_hz(fs: float) -> int:
    """The whole rate that the coefficients follow from."""
    # A rate worked out from timestamps may miss a limit by a hair.
    if isinstance(fs, float) and stages.ECG_MIN_HZ - 0.5 < fs < stages.ECG_MAX_HZ + 0.5:
        return round(fs)
    return round(
        arguments.number("the ECG's rate", fs, stages.ECG_MIN_HZ, stages.ECG_MAX_HZ, " Hz")
    )


def impact_config(
    method: str, length: int = 64, components: int = 6, forgetting: float = 0.95
) -> dict[str, int]:
    if method not in ("covariance", "lowrank"):
        raise InputError(f"method must be 'covariance' or 'lowrank', not {method!r}")
    stage = STAGES[f"impact_{method}"]
    config = stage.configure(
        length=arguments.whole_number("length", length),
        components=arguments.whole_number("components", components),
        forgetting_q14=forgetting_q14(arguments.number("forgetting", forgetting, 0.5, 0.999)),
    )
    check_config(stage, config)
    return config


def prepare_ecg(ecg_mv: ArrayLike, fs_hz: int) -> tuple[Floats, Flags]:
    """The ECG with straight lines across its gaps, and where those are."""
    values = arguments.one_channel("ecg_mv", ecg_mv)
    missing = np.zeros(len(values), bool)
    largest_mv = _largest(values)
    if not np.isfinite(largest_mv):
        missing = ~np.isfinite(values)
        if missing.all():
            return np.zeros(len(values)), missing
        values = np.interp(np.arange(len(values)), np.flatnonzero(~missing), values[~missing])
        largest_mv = _largest(values)
    check_ecg_range(largest_mv)
    _warn_of_wrong_unit(values, fs_hz)
    return values, missing


def check_ecg_range(largest_mv: float) -> None:
    if largest_mv > _MAX_MV:
        raise InputError(
            f"the ECG reaches {largest_mv:.6g} mV, beyond the limit of {_MAX_MV} mV: "
            "is it in µV or ADC counts?"
        )


def _largest(values: Floats) -> float:
    """In magnitude. NaN if any is."""
    return max(float(values.max(initial=0)), -float(values.min(initial=0)))


def _warn_of_wrong_unit(ecg_mv: Floats, fs_hz: int) -> None:
    width = _UNIT_CHECK_S * fs_hz
    pieces = ecg_mv[: len(ecg_mv) // width * width].reshape(-1, width)
    if not len(pieces):
        return
    swing_mv = np.median(np.ptp(pieces[:: 1 + len(pieces) // 16], axis=1))
    if swing_mv > _RANGE_MV or 0 < swing_mv < 0.02:
        likely = "µV or ADC counts" if swing_mv > _RANGE_MV else "volts"
        message = f"the ECG typically swings {swing_mv:.3g} mV: is it in {likely} rather than mV?"
        warnings.warn(message, stacklevel=4)


def _detect(engine: str, stage: Stage, ecg_mv: Floats, missing: Flags, fs_hz: int) -> Ints:
    if not len(ecg_mv):
        return np.empty(0, np.int64)
    beats = find_beats(engine, stage, ecg_mv, round(FLUSH_S * fs_hz), fs_hz)
    beats = beats[(beats >= 0) & (beats < len(ecg_mv))]
    return beats[~missing[beats] & ~by_flat_line(ecg_mv, beats, fs_hz)]


def by_flat_line(ecg_mv: Floats, beats: Ints, fs_hz: int) -> Flags:
    """A wave that an outage cuts in two can pass for a beat at the outage's edge."""
    width, reach = FLAT_S * fs_hz, round(_EDGE_S * fs_hz)
    flat = np.zeros(len(beats), bool)
    for starts in (beats - reach - width, beats + reach):
        within = (starts >= 0) & (starts + width < len(ecg_mv))
        ends_agree = ecg_mv.take(starts, mode="clip") == ecg_mv.take(starts + width, mode="clip")
        for index in np.flatnonzero(within & ends_agree):
            flat[index] |= np.ptp(ecg_mv[starts[index] : starts[index] + width + 1]) == 0
    return flat


def _checked_beats(beats: ArrayLike, sample_count: int) -> Ints:
    sample = arguments.whole_numbers(
        "beats", arguments.one_channel("beats", beats), 0, sample_count - 1
    )
    backward = np.flatnonzero(np.diff(sample) <= 0)
    if len(backward):
        at = backward[0]
        raise InputError(f"beats must increase, but {sample[at + 1]} follows {sample[at]}")
    return sample
