"""From an ECG and an SCG to a vector for each SCG stage, each fed by the one before."""

import numpy as np

from ..ecg import ecg_rate_hz, prepare_ecg
from ..ecg_engines import COUNTS_PER_MV, to_counts
from ..engines import run_stage
from ..scg_engines import band_rate_hz, doubled, doubled_marks
from ..scg_input import COUNTS_PER_G, paired, prepare_scg, settings_of, to_scg_counts
from ..stages import scg as stages
from ..stages.ecg import FRONTEND, NO_MARK, QRS
from ..trace import Floats
from .vector import Vector, make_vector


def scg_chain(
    case: str, about: str, ecg_mv: Floats, scg_g: Floats, fs: float, rest_s: float | None = None
) -> list[Vector]:
    """The default method, and `emd` on the same averages. Stages that get no step are left out.

    The rest lasts a third of the signal unless given, within 5 to 60 s.
    """
    fs_hz, (ecg_mv, scg_g) = ecg_rate_hz(fs), paired(ecg_mv, scg_g)
    if rest_s is None:
        rest_s = min(max(len(ecg_mv) / fs_hz / 3, stages.MIN_REST_S), 60)
    settings = settings_of(rest_s, "ambula", None, None, None)
    counts, scg_g = to_counts(prepare_ecg(ecg_mv, fs_hz)[0]), prepare_scg(scg_g)[0]
    ecg_uv = run_stage("exact", FRONTEND, counts, fs_hz=fs_hz, counts_per_mv=COUNTS_PER_MV)[
        "ecg_uv"
    ]
    found = run_stage("exact", QRS, ecg_uv, fs_hz=fs_hz)
    marks = np.full(len(ecg_uv), NO_MARK)
    marks[found["step"]] = found["delay_samples"]
    if (rate_hz := band_rate_hz(fs_hz)) != fs_hz:
        ecg_uv = np.rint(doubled(ecg_uv.astype(float), 0)).astype(np.int64)
        scg_g, marks = doubled(scg_g, scg_g[0]), doubled_marks(marks)

    samples = ecg_uv, to_scg_counts(scg_g), marks
    band = make_vector(
        stages.SCG_BAND, case, about, *samples, fs_hz=rate_hz, counts_per_g=COUNTS_PER_G
    )
    ensemble = make_vector(stages.ENSEMBLE, case, about, band.expected.outputs, **settings.ensemble)
    averages = [ensemble.outputs[field.name] for field in stages.PEP.inputs]
    emd = make_vector(stages.EMD, case, about, averages[0])
    pep = make_vector(stages.PEP, case, about, *averages)
    return [vector for vector in (band, ensemble, emd, pep) if len(vector.inputs)]
