"""From an ECG and an SCG to a vector for each SCG stage, each fed by the one before."""

import numpy as np

from ..ecg import ecg_rate_hz
from ..scg_engines import band_rate_hz, doubled, doubled_marks
from ..scg_input import COUNTS_PER_G, paired, prepare_scg, settings_of, to_scg_counts
from ..stages import scg as stages
from ..trace import Floats
from .ecg_chain import detected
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
    (ecg_uv, marks), scg_g = detected(ecg_mv, fs_hz), prepare_scg(scg_g)[0]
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
