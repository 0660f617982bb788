"""From an ECG to a vector for the movement stage and for each cleaner."""

import numpy as np

from ..ecg import ecg_rate_hz
from ..engines import run_stage
from ..movement_table import frame_length
from ..stages.ecg import BEAT, ECTOPIC, NO_MARK
from ..stages.movement import CLEAN, CLEAN_PUBLISHED, MOVEMENT
from ..trace import Floats
from .ecg_chain import detected
from .vector import Vector, make_vector


def movement_chain(
    case: str,
    about: str,
    ecg_mv: Floats,
    fs: float,
    model: bytes,
    published_model: bytes | None,
    delay_s: float = 2,
) -> list[Vector]:
    """The models are tables. The stages that lead up to these run in C, and get no vector here."""
    fs_hz = ecg_rate_hz(fs)
    line = {"fs_hz": fs_hz, "delay_samples": round(delay_s * fs_hz)}
    ecg_uv, marks = detected(ecg_mv, fs_hz, "c")
    if (marks == NO_MARK).all():
        return []
    frames = run_stage("c", BEAT, ecg_uv, marks, fs_hz=fs_hz, length=frame_length(model))
    ectopic = run_stage("c", ECTOPIC, frames["qrs_uv"], frames["rr_samples"], fs_hz=fs_hz)[
        "ectopic"
    ]
    skip = ectopic | frames["partial"] | (frames["rr_samples"] == 0)
    movement = make_vector(MOVEMENT, case, about, frames["points_uv"], skip, model=model)
    news = np.tile([NO_MARK, 0, 0], (len(ecg_uv), 1))
    news[frames["step"]] = np.column_stack(
        [frames["delay_samples"], ectopic, movement.outputs["strength_q14"]]
    )
    vectors = [movement, make_vector(CLEAN, case, about, ecg_uv, news, **line)]
    if published_model:
        settings = {"model": published_model, **line}
        vectors.append(make_vector(CLEAN_PUBLISHED, case, about, ecg_uv, marks, **settings))
    return [vector for vector in vectors if len(vector.inputs)]
