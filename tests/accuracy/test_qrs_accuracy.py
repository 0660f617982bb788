import numpy as np
import pytest

from ambula import detect_beats
from ambula.study.beat_score import BeatScore, match_beats, score_record
from support.recordings import record, records


@pytest.mark.parametrize(
    ("folder", "least_f1"), [("mitdb", 99.8), ("nstdb", 91.4), ("exercise", 96.6)]
)
def test_f1(folder, least_f1):
    pooled = BeatScore()
    for each in records(folder):
        ecg, marks = each.ecg_mv("0"), each.annotations()
        beats = detect_beats(ecg.values, ecg.fs)
        pooled += score_record(marks.beats, beats, ecg.fs, len(ecg.values), marks.flutter)
    print(f"{folder}: F1 {pooled.f1_percent:.2f}, timing {pooled.timing_ms:.1f} ms")
    assert pooled.f1_percent >= least_f1


@pytest.mark.parametrize("name", ["mitdb/100", "mitdb/208", "nstdb/118e06", "exercise/s6_run"])
def test_follows_ideal(name):
    ecg = record(name).ecg_mv()
    ideal, fixed = (detect_beats(ecg.values, ecg.fs, engine=engine) for engine in ("ideal", "c"))
    agreement = match_beats(ideal, fixed, ecg.fs, tolerance_s=np.nextafter(1 / ecg.fs, 1))
    print(f"{name}: {agreement.f1_percent:.2f} % of beats within a sample of ideal")
    assert agreement.f1_percent >= 98
