"""`run` works in blocks, and gives what the whole-array functions give."""

from contextlib import ExitStack
from dataclasses import asdict, astuple
from fractions import Fraction

import numpy as np
import pytest
import wfdb
from scipy.signal import resample_poly

import ambula
from ambula import series
from ambula.activity_model import model_table
from ambula.blockwise import accel as accel_blocks
from ambula.blockwise.agreement import MotionGrid, compare_in_blocks
from ambula.blockwise.cancel import cancelled_in_blocks
from ambula.blockwise.ecg import beats_in_blocks, impact_in_blocks
from ambula.blockwise.movement import cleaned_in_blocks, movement_in_blocks
from ambula.blockwise.waves import waves_in_blocks
from ambula.gaps import bridge
from ambula.io.csv_file import write_csv
from ambula.resampling import resampled
from ambula.study.simulate import simulate_ecg
from ambula.study.simulate_accel import simulate_routine
from ambula.study.simulate_movement import simulated_model
from ambula.study.simulate_scg import simulate_scg

BLOCK = 1009


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(series, "BLOCK_SAMPLES", BLOCK)
    monkeypatch.setattr(accel_blocks, "_WINDOW_BLOCK_SAMPLES", 211)


def with_gaps(values):
    """At both ends, on the edge of a block, and over a whole one."""
    values = values.copy()
    for gap in (
        slice(3),
        slice(BLOCK, BLOCK + 1),
        slice(2 * BLOCK - 9, 3 * BLOCK + 9),
        slice(-5, None),
    ):
        values[gap] = np.nan
    return values


def assert_same(found, want):
    np.testing.assert_equal(astuple(found), astuple(want))


@pytest.mark.parametrize("engine", ["c", "exact", "ideal"])
@pytest.mark.parametrize(("seconds", "fs"), [(45, 250), (0.3, 360)])
def test_beats_and_impact(engine, seconds, fs):
    ecg_mv = with_gaps(simulate_ecg(seconds, fs, ectopic_every=9, motion=[(25, 33, 0.2)]).ecg_mv)
    ecg_mv[4480:5300] = 0.2  # a flat line
    bridged = bridge(ecg_mv)
    found = impact_in_blocks(bridged, fs, beats_in_blocks(bridged, fs, engine), "lowrank", engine)
    assert_same(found, ambula.impact(ecg_mv, fs, method="lowrank", engine=engine))


@pytest.mark.parametrize(
    ("engine", "seconds", "fs"),
    [
        ("c", 70, 250),
        ("c", 120, 25),
        ("c", 70, 62.4725),
        ("c", 12, 3200),
        ("c", 1.5, 50),
        ("c", 0.2, 100),
        ("exact", 70, 64),
        ("ideal", 70, 64),
    ],
)
def test_features_activity_and_motion(engine, seconds, fs):
    accel_g = with_gaps(simulate_routine(seconds, fs))
    up, model = np.array([1.0, 0, 0]), model_table("default")
    features, activity = accel_blocks.windows_in_blocks(bridge(accel_g), fs, up, model, engine)
    assert_same(features, ambula.window_features(accel_g, fs, engine=engine))
    assert_same(activity, ambula.classify_activity(accel_g, fs, engine=engine))
    motion = series.whole(accel_blocks.motion_in_blocks(bridge(accel_g), fs, engine))
    assert_same(ambula.Motion(*motion.T), ambula.motion(accel_g, fs, engine=engine))


@pytest.mark.parametrize("ratio", [Fraction(1, 5), Fraction(2), Fraction(25, 128)])
def test_resampling(ratio):
    values = np.random.RandomState(0).randn(9000)
    want, gain = (
        resample_poly(each, *ratio.as_integer_ratio(), padtype="edge")
        for each in (values, np.ones(9000))
    )
    assert series.whole(resampled(values, ratio)).tolist() == (want / gain).tolist()


def test_impact_against_motion():
    beta_g = ambula.motion(simulate_routine(200, 128), 128).beta
    time_s = np.r_[3:90:0.81, 101:197:0.7]
    impact_mv = 0.1 + 0.3 * beta_g[(128 * time_s).astype(int)] + 0.02 * np.sin(time_s)
    beta_g[9000:9500] = np.nan
    with ExitStack() as cleanup:
        grid = MotionGrid(128, cleanup)
        for start, stop in series.spans(len(beta_g)):
            first = max(0, start - grid.reach)
            grid.add(beta_g[first : stop + grid.reach], first, stop)
        found = compare_in_blocks(time_s, impact_mv, grid.beta_g).fit
    want = ambula.compare_with_motion(time_s, impact_mv, beta_g, 128, 0, 10)
    assert asdict(found) == pytest.approx(asdict(want), rel=1e-3)


@pytest.mark.parametrize(
    ("engine", "fs", "accel_fs"),
    [
        ("c", 250, 250),
        ("c", 249.89, 62.4725),
        ("c", 200, 833),
        ("exact", 125, 50),
        ("ideal", 125, 50),
    ],
)
def test_waves_and_cancelling(engine, fs, accel_fs):
    seconds = 150 if engine == "c" else 45
    accel_g, ecg_mv = simulate_routine(seconds, accel_fs), simulate_ecg(seconds, round(fs)).ecg_mv
    artefact_mv = np.interp(
        np.arange(len(ecg_mv)) / fs, np.arange(len(accel_g)) / accel_fs, accel_g[:, 0]
    )
    ecg_mv, accel_g[1500:1600] = with_gaps(ecg_mv + 0.4 * artefact_mv), np.nan
    ecg, beats = bridge(ecg_mv), ambula.detect_beats(ecg_mv, fs)
    found = waves_in_blocks(ecg, round(fs), beats, engine)
    assert_same(found, ambula.find_waves(ecg_mv, fs, beats, engine=engine))
    clean_mv = series.whole(cancelled_in_blocks(ecg, fs, bridge(accel_g), accel_fs, beats, engine))
    want_mv = ambula.cancel_motion(ecg_mv, fs, accel_g, accel_fs, beats, engine=engine)
    np.testing.assert_array_equal(clean_mv, want_mv)
    assert np.nanstd(clean_mv - ecg_mv) > 0.02


@pytest.mark.parametrize("engine", ["c", "exact", "ideal"])
@pytest.mark.parametrize("method", ["default", "published"])
def test_movement_and_cleaning(engine, method):
    ecg_mv = with_gaps(simulate_ecg(40, 200, ectopic_every=9, motion=[(17, 40, 0.15)]).ecg_mv)
    model, ecg, beats = simulated_model(method), bridge(ecg_mv), ambula.detect_beats(ecg_mv, 200)
    labels = np.array([*model.labels, ""])[movement_in_blocks(model, ecg, 200, beats, engine)]
    assert labels.tolist() == model.classify(ecg_mv, 200, beats, engine=engine).label.tolist()
    clean_mv = series.whole(cleaned_in_blocks(model, ecg, 200, beats, engine))
    np.testing.assert_array_equal(clean_mv, model.clean(ecg_mv, 200, beats, engine=engine))
    assert np.nanstd(clean_mv - ecg_mv) > 0.02


def test_numbers_are_spelt_as_python_spells_them(tmp_path):
    random = np.random.RandomState(0)
    values = np.r_[random.randn(500) * 10.0 ** random.randint(-3, 8, 500), 0, 10, np.nan]
    write_csv(
        tmp_path / "a.csv", [{"a": (part, 4), "b": (part, 0)} for part in (values, values[:0])]
    )
    want = ["," if np.isnan(value) else f"{value:z.4f},{value:z.0f}" for value in values]
    assert (tmp_path / "a.csv").read_text().splitlines() == ["a,b", *want]


def table(path):
    return np.genfromtxt(
        path, delimiter=",", names=True, dtype=None, encoding="utf-8", filling_values=-1
    )


def test_every_file_of_a_run(run, tmp_path, monkeypatch):
    monkeypatch.setattr(series, "BLOCK_SAMPLES", 20_011)
    truth, model = (
        simulate_ecg(300, 250, ectopic_every=30, motion=[(100, 250, 0.12)]),
        simulated_model(),
    )
    accel_g, scg_g = simulate_routine(300), simulate_scg(truth).scg_g
    ecg_mv = with_gaps(truth.ecg_mv + 0.3 * resample_poly(accel_g[:, 0] - 1, 5, 1))
    np.savez(tmp_path / "a.npz", ecg_mv=ecg_mv, scg_g=scg_g, fs=250, acc_g=accel_g, acc_fs=50)
    model.save(tmp_path / "model.json")
    summary, out = (
        run(tmp_path / "a.npz", "--movement-model", tmp_path / "model.json"),
        tmp_path / "out",
    )
    assert sorted(summary["files"]) == sorted(path.name for path in out.iterdir())

    beats, waves = table(out / "beats.csv"), ambula.find_waves(ecg_mv, 250)
    for column, want in (("sample", waves.r), ("p_sample", waves.p), ("t_sample", waves.t)):
        assert beats[column].tolist() == want.tolist()
    marks = wfdb.rdann(str(out / "beats"), "qrs")
    assert (marks.fs, marks.sample.tolist()) == (250, waves.r.tolist())
    assert [symbol == "Q" for symbol in marks.symbol] == beats["ectopic"].astype(bool).tolist()
    labels = [line.split(",")[2] for line in (out / "movement.csv").read_text().split()[1:]]
    assert labels == model.classify(ecg_mv, 250).label.tolist()
    want_ms = ambula.track_pep(ecg_mv, scg_g, 250).pep_ms
    np.testing.assert_allclose(
        table(out / "pep.csv")["pep_ms"], np.nan_to_num(want_ms, nan=-1), atol=0.0051
    )

    want_mv = model.clean(ambula.cancel_motion(ecg_mv, 250, accel_g, 50), 250, waves.r)
    cleaned = wfdb.rdrecord(str(out / "cleaned"))
    assert (cleaned.fs, cleaned.units, cleaned.sig_name) == (250, ["mV"], ["ecg_mv"])
    np.testing.assert_array_equal(cleaned.p_signal[:, 0], want_mv.round(3))
