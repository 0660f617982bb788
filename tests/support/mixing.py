"""Artefacts that are a known mix of acceleration, and how much of one is left."""

import numpy as np


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def mixed(accel_g, mix, rms_mv=0.4):
    artefact_mv = (accel_g - accel_g.mean(axis=0)) @ mix
    return artefact_mv * rms_mv / rms(artefact_mv)


def gain_db(artefact_mv, left_mv):
    return 20 * np.log10(rms(artefact_mv) / rms(left_mv))
