"""Beats, heart rate and the impact signal from a whole ECG in millivolts."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import arguments
from .blockwise.ecg import beats_in_blocks
from .blockwise.impact import impact_in_blocks
from .ecg_engines import RulesName, check_ecg_range, detector_stage, engine_named, forgetting_q14
from .engines import EngineName, check_engine, checked_config
from .errors import InputError
from .gaps import Bridged, bridge
from .stages import STAGES
from .stages import ecg as stages
from .trace import Flags, Floats, Ints

FORGETTING = 0.95
_RANGE_MV = 65.5  # of the front end's output
_UNIT_CHECK_S = 2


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
    return beats_in_blocks(checked_ecg(ecg_mv, fs_hz), fs_hz, check_engine(engine), stage)


def heart_rate(ecg_mv: ArrayLike, fs: float, *, engine: EngineName = "c") -> HeartRate:
    """The detector's heart rate and signal-lost flag, once a second."""
    chosen, fs_hz = engine_named(engine), ecg_rate_hz(fs)
    bridged_mv, missing = checked_ecg(ecg_mv, fs_hz).as_arrays()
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
    forgetting: float = FORGETTING,
    *,
    engine: EngineName = "c",
) -> Impact:
    """How much of each beat the `components` main shapes of the earlier beats leave unexplained.

    `beats` are increasing indices of R peaks, and come back unchanged as `sample`; by default they
    are detected. Each is resampled to `length` points, and its weight in the model shrinks by
    `forgetting` with every later beat.
    """
    check_engine(engine)
    fs_hz, config = ecg_rate_hz(fs), impact_config(method, length, components, forgetting)
    ecg = checked_ecg(ecg_mv, fs_hz)
    r = beats_of(beats, ecg, fs_hz, engine)
    return Impact(r, *impact_in_blocks(ecg, fs_hz, r, method, config, forgetting, engine))


def ecg_rate_hz(fs: float, name: str = "the ECG's rate") -> int:
    """The whole rate that the coefficients follow from."""
    # A rate worked out from timestamps may miss a limit by a hair.
    if isinstance(fs, float) and stages.ECG_MIN_HZ - 0.5 < fs < stages.ECG_MAX_HZ + 0.5:
        return round(fs)
    return round(arguments.number(name, fs, stages.ECG_MIN_HZ, stages.ECG_MAX_HZ, " Hz"))


def impact_config(
    method: str, length: int = 64, components: int = 6, forgetting: float = FORGETTING
) -> dict[str, int]:
    if method not in ("covariance", "lowrank"):
        raise InputError(f"method must be 'covariance' or 'lowrank', not {method!r}")
    return checked_config(
        STAGES[f"impact_{method}"],
        length=arguments.whole_number("length", length),
        components=arguments.whole_number("components", components),
        forgetting_q14=forgetting_q14(arguments.number("forgetting", forgetting, 0.5, 0.999)),
    )


def checked_ecg(ecg_mv: ArrayLike, fs_hz: int) -> Bridged:
    values = arguments.one_channel("ecg_mv", ecg_mv)
    ecg = bridge(values)
    check_ecg_range(ecg.largest)
    _warn_of_wrong_unit(values, fs_hz)
    return ecg


def prepare_ecg(ecg_mv: ArrayLike, fs_hz: int) -> tuple[Floats, Flags]:
    """The checked ECG as an array with straight lines across its gaps, and where those are."""
    return checked_ecg(ecg_mv, fs_hz).as_arrays()


def _warn_of_wrong_unit(ecg_mv: Floats, fs_hz: int) -> None:
    width = _UNIT_CHECK_S * fs_hz
    pieces = ecg_mv[: len(ecg_mv) // width * width].reshape(-1, width)
    pieces = pieces[:: 1 + len(pieces) // 16]
    pieces = pieces[np.isfinite(pieces).all(axis=1)]
    if not len(pieces):
        return
    swing_mv = np.median(np.ptp(pieces, axis=1))
    if swing_mv > _RANGE_MV or 0 < swing_mv < 0.02:
        likely = "µV or ADC counts" if swing_mv > _RANGE_MV else "volts"
        message = f"the ECG typically swings {swing_mv:.3g} mV: is it in {likely} rather than mV?"
        warnings.warn(message, stacklevel=4)


def beats_of(beats: ArrayLike | None, ecg: Bridged, fs_hz: int, engine: str) -> Ints:
    """The caller's, checked, or else the detector's."""
    if beats is None:
        return beats_in_blocks(ecg, fs_hz, engine)
    given = arguments.one_channel("beats", beats)
    sample = arguments.whole_numbers("beats", given, 0, ecg.gaps.length - 1)
    backward = np.flatnonzero(np.diff(sample) <= 0)
    if len(backward):
        at = backward[0]
        raise InputError(f"beats must increase, but {sample[at + 1]} follows {sample[at]}")
    return sample
