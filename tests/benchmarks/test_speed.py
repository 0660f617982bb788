"""Wall-clock speed, on 30 minutes at 360 Hz. Run with `make benchmark`."""

from functools import partial
from timeit import timeit

import numpy as np
import pytest
import sleepecg

import ambula
from ambula.study.simulate import simulate_ecg


@pytest.fixture(scope="module")
def truth():
    return simulate_ecg(1800, 360, ectopic_every=40, motion=[(300, 420, 0.2)])


DETECTORS = {"ambula": ambula.detect_beats, "sleepecg": sleepecg.detect_heartbeats}


@pytest.mark.benchmark(group="detection, float array in")
@pytest.mark.parametrize("name", DETECTORS)
def test_detection(benchmark, truth, name):
    beats = benchmark(DETECTORS[name], truth.ecg_mv, 360)
    assert len(beats) == pytest.approx(len(truth.r_samples), rel=0.03)


def test_detection_is_three_times_as_fast_as_sleepecg(truth):
    seconds = dict.fromkeys(DETECTORS, np.inf)
    for name in [*DETECTORS] * 60:  # in turns, so that a busy machine slows both
        run = partial(DETECTORS[name], truth.ecg_mv, 360)
        seconds[name] = min(seconds[name], timeit(run, number=1))
    print(f"{seconds['sleepecg'] / seconds['ambula']:.1f} times as fast as sleepecg")
    assert seconds["sleepecg"] >= 3 * seconds["ambula"]


@pytest.mark.benchmark(group="impact, detection included")
@pytest.mark.parametrize("engine", ["c", "exact", "ideal"])
def test_impact(benchmark, truth, engine):
    found = benchmark.pedantic(ambula.impact, (truth.ecg_mv, 360), {"engine": engine}, rounds=3)
    assert len(found.sample) == pytest.approx(len(truth.r_samples), abs=5)
