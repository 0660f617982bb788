"""`window_features`, `classify_activity` and `motion`, a block at a time."""

from collections.abc import Iterator

import numpy as np

from ..accel_engines import COUNTS_PER_G, motion_of, run_motion, to_counts, up_settings, windows_of
from ..accel_input import rate_ratio
from ..accelerometer import (
    LONGEST_CYCLE_S,
    Activity,
    WindowFeatures,
    activity_of,
    cut_windows,
    features_of,
    motion_from,
    window_times,
)
from ..activity_table import LABELS
from ..gaps import Bridged
from ..resampling import resampled
from ..series import Lazy, Series, blocks, in_order, padded, whole
from ..stages import accel as stages
from ..trace import Floats
from .running_stage import RunningStage

_WINDOW_BLOCK_SAMPLES = 1 << 15  # at the stage's 50 Hz


def windows_in_blocks(
    accel: Bridged, fs: float, up: Floats, model: bytes, engine: str
) -> tuple[WindowFeatures, Activity]:
    ratio = rate_ratio(fs, stages.ACCEL_HZ)
    accel_g = resampled(accel.samples, ratio)
    time_s, gap = window_times(len(accel_g), fs * float(ratio), accel.gaps, fs)
    if engine == "ideal" or not len(time_s):
        windows = cut_windows(whole(accel.samples), fs, up, engine)[2]
        return features_of(time_s, gap, windows), activity_of(time_s, gap, windows, model, engine)

    cutter = RunningStage(engine, stages.ACCEL, counts_per_g=COUNTS_PER_G, **up_settings(up))
    classifier = RunningStage(engine, stages.ACTIVITY, model=model)
    features, labels = [], []
    for block in blocks(padded(accel_g, 0, stages.HOP_SAMPLES, "symmetric"), _WINDOW_BLOCK_SAMPLES):
        windows = windows_of(cutter.feed(to_counts(block)))
        if len(windows.dc_g):
            inputs = np.column_stack(windows[3:])
            features.append(np.array(windows[:3]))
            labels.append(classifier.feed(inputs)["label"])
    labels.append(classifier.feed(inputs[[-1] * stages.ACTIVITY_DELAY_WINDOWS])["label"])
    return (
        WindowFeatures(time_s, *np.where(gap, np.nan, np.hstack(features))),
        Activity(time_s, np.where(gap, "", np.array(LABELS)[np.concatenate(labels)])),
    )


def motion_in_blocks(accel: Bridged, fs: float, engine: str) -> Series:
    """Columns of β, γ and extent, to be read in order."""
    length, reach = accel.gaps.length, round(LONGEST_CYCLE_S * fs)
    ratio = rate_ratio(fs, stages.MOTION_MAX_HZ // 2 if round(fs) > stages.MOTION_MAX_HZ else fs)
    accel_g, stage_fs = resampled(accel.samples, ratio), fs * float(ratio)
    measures = in_order(_measures(accel_g, round(stage_fs), engine), len(accel_g), (2,))

    def read(start: int, stop: int) -> Floats:
        first = max(0, start - reach)
        missing = accel.gaps.missing(first, min(length, stop + reach))
        found = motion_from(measures, stage_fs, first, missing, fs)
        return np.array(found).T[start - first : stop - first]

    return Lazy(length, read, (3,))


def _measures(accel_g: Series, fs_hz: int, engine: str) -> Iterator[Floats]:
    half = early = stages.MOTION_DELAY_S * fs_hz
    mirrored = padded(accel_g, half, half, "symmetric")
    if engine == "ideal":
        yield np.column_stack(run_motion(engine, whole(mirrored), fs_hz, None))[half:]
        return
    meter = RunningStage(engine, stages.MOTION, fs_hz=fs_hz, rotate=0)
    for block in blocks(mirrored):
        found = meter.feed(to_counts(block), np.zeros((len(block), 9), np.int32))
        measures = np.column_stack(motion_of(found))
        yield measures[early:]
        early = max(0, early - len(measures))
