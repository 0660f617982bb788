import numpy as np
import pytest

from ambula import FrontEnd, QrsDetector, detect_beats
from ambula.study.simulate import simulate_ecg


def settled(beats, fs):
    return beats[beats > 2.5 * fs]


@pytest.mark.parametrize("engine", ["c", "ideal"])
@pytest.mark.parametrize("fs", [125, 128, 200, 242, 256, 360, 500, 999, 1000])
@pytest.mark.parametrize("polarity", [1, -1])
def test_marks_the_r_peak_itself(engine, fs, polarity):
    truth = simulate_ecg(30, fs, ectopic_every=11)
    beats = settled(detect_beats(polarity * truth.ecg_mv, fs, engine=engine), fs)
    assert abs(beats - settled(truth.r_samples, fs)).max() <= max(1, 0.002 * fs)


@pytest.mark.parametrize("bpm", [30, 60, 120, 220])
def test_any_heart_rate(bpm):
    truth = simulate_ecg(40, 250, bpm=bpm)
    np.testing.assert_allclose(
        settled(detect_beats(truth.ecg_mv, 250), 250), settled(truth.r_samples, 250), atol=1
    )


def test_search_back_finds_a_weak_beat_late():
    truth = simulate_ecg(20, 250, wander_mv=0)
    weak = truth.r_samples[15]
    truth.ecg_mv[weak - 20 : weak + 20] *= 0.42
    beats = QrsDetector(250).process(FrontEnd(250, 1000).process(np.rint(1000 * truth.ecg_mv)))
    delays = {beat.sample: beat.delay_samples for beat in beats}
    assert delays.pop(weak) > 0.5 * 250
    assert max(delays.values()) < 0.4 * 250


def test_t_waves_twice_as_tall_as_r_are_not_beats():
    truth = simulate_ecg(30, 250, bpm=100, t_wave_mv=2.4)
    np.testing.assert_allclose(
        settled(detect_beats(truth.ecg_mv, 250), 250), settled(truth.r_samples, 250), atol=1
    )


def test_the_sample_counter_wraps():
    ecg_uv = np.rint(1000 * simulate_ecg(20, 250).ecg_mv)
    first = 2**32 - 2500
    plain, wrapped = (QrsDetector(250, start).process(ecg_uv) for start in (0, first))
    assert [beat.sample for beat in wrapped] == [(beat.sample + first) % 2**32 for beat in plain]
    assert wrapped[-1].sample < wrapped[0].sample


def test_a_beat_at_the_very_end_is_reported():
    truth = simulate_ecg(10, 250)
    last = truth.r_samples[-2]
    assert detect_beats(truth.ecg_mv[: last + 20], 250)[-1] == last
