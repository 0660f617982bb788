"""How much of an abnormal finding comes through a cleaner."""

import numpy as np

SHIFT_MV = 0.2


def share_of_wave(cleaned_mv, true_mv, centres, fs, before_s, after_s):
    """The slope of cleaned against true about each centre, baselines aside; the mean of those."""
    windows = np.asarray(centres)[:, None] + np.arange(-round(before_s * fs), round(after_s * fs))
    got, true = (x[windows] - x[windows].mean(axis=1, keepdims=True) for x in (cleaned_mv, true_mv))
    return float((got * true).sum() / (true * true).sum())


def st_shift_mv(count, beats, fs):
    """From 40 to 280 ms after each beat, with ramps of 20 and 80 ms."""
    shape = np.interp(np.arange(round(0.3 * fs)) / fs, [0.04, 0.06, 0.2, 0.28], [0, 1, 1, 0])
    return SHIFT_MV * np.convolve(np.isin(np.arange(count), beats), shape)[:count]


def st_level_mv(ecg_mv, beats, fs):
    """For each beat, 120 ms after R against 70 ms before it."""
    return ecg_mv[beats + round(0.12 * fs)] - ecg_mv[beats - round(0.07 * fs)]
