"""From an ECG to a vector for each stage, each fed by the exact outputs of the one before."""

import numpy as np

from ..ecg import ecg_rate_hz, impact_config, prepare_ecg
from ..ecg_engines import COUNTS_PER_MV, Fixed, to_counts
from ..engines import checked_config, run_stage
from ..stages import ecg as stages
from ..trace import Floats, Ints
from .vector import Vector, make_vector


def _marks(samples: int, steps: Ints, delay_samples: Ints) -> Ints:
    marks = np.full(samples, stages.NO_MARK)
    marks[steps] = delay_samples
    return marks


def detected(ecg_mv: Floats, fs_hz: int, engine: str = "exact") -> tuple[Ints, Ints]:
    """The front end's output, and the marks as late as the detector gives them."""
    ecg_uv = Fixed(engine).frontend(prepare_ecg(ecg_mv, fs_hz)[0], fs_hz)
    found = run_stage(engine, stages.QRS, ecg_uv, fs_hz=fs_hz)
    return ecg_uv, _marks(len(ecg_uv), found["step"], found["delay_samples"])


def ecg_chain(
    case: str,
    about: str,
    ecg_mv: Floats,
    fs: float,
    length: int = 64,
    components: int = 6,
    history_s: float = 3,
) -> list[Vector]:
    """Stages that get no step, for want of beats, are left out."""
    fs_hz = ecg_rate_hz(fs)
    model = impact_config("lowrank", length, components, 0.95)
    del model["memory_words"]
    framing = {"fs_hz": fs_hz, "length": length, "history_samples": round(history_s * fs_hz)}
    checked_config(stages.BEAT, **framing)
    counts = to_counts(prepare_ecg(ecg_mv, fs_hz)[0])

    front = make_vector(
        stages.FRONTEND, case, about, counts, fs_hz=fs_hz, counts_per_mv=COUNTS_PER_MV
    )
    ecg_uv = front.outputs["ecg_uv"]
    qrs = make_vector(stages.QRS, case, about, ecg_uv, fs_hz=fs_hz)
    classic = make_vector(stages.QRS_1985, case, about, ecg_uv, fs_hz=fs_hz)
    marks = _marks(len(ecg_uv), qrs.expected.emitted_at, qrs.outputs["delay_samples"])
    beat = make_vector(stages.BEAT, case, about, ecg_uv, marks, **framing)
    frames = beat.outputs
    gate = make_vector(
        stages.ECTOPIC, case, about, frames["qrs_uv"], frames["rr_samples"], fs_hz=fs_hz
    )
    impacts = [
        make_vector(stage, case, about, frames["points_uv"], gate.outputs["ectopic"], **model)
        for stage in (stages.IMPACT_COVARIANCE, stages.IMPACT_LOWRANK)
    ]
    return [vector for vector in (front, qrs, classic, beat, gate, *impacts) if len(vector.inputs)]
