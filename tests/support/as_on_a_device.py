"""Inputs for the streaming classes, made as firmware would make them."""

import numpy as np

import ambula


def front_end(ecg_mv, fs):
    return ambula.FrontEnd(fs, 1000).process(np.rint(1000 * ecg_mv))


def late_marks(ecg_uv, fs):
    """The detector's beats, and its marks at the samples where it reports them."""
    beats, marks = ambula.QrsDetector(fs).process(ecg_uv), np.full(len(ecg_uv), 65535)
    r = np.array([beat.sample for beat in beats]).astype(np.int32)  # one before the start wraps
    delays = [beat.delay_samples for beat in beats]
    marks[r + delays] = delays
    return r, marks
