"""From acceleration to a vector for each of its stages."""

import numpy as np

from ..accel_engines import COUNTS_PER_G, to_counts
from ..accel_input import accel_rate, prepare_accel, resample
from ..activity_model import model_table
from ..stages.accel import ACCEL, ACCEL_HZ, ACTIVITY, MOTION, MOTION_MIN_HZ
from ..trace import Floats
from .vector import Vector, make_vector


def activity_vector(case: str, about: str, accel: Vector, model: bytes) -> Vector:
    inputs = (accel.outputs[field.name] for field in ACTIVITY.inputs)
    return make_vector(ACTIVITY, case, about, *inputs, model=model)


def accel_chain(case: str, about: str, accel_g: Floats, fs: float) -> list[Vector]:
    """`motion` runs at the paper's 25 Hz. Stages that get no step are left out."""
    fs, (values, _) = accel_rate(fs), prepare_accel(accel_g, needs_gravity=False)
    fast, slow = (to_counts(resample(values, fs, hz)[0]) for hz in (ACCEL_HZ, MOTION_MIN_HZ))
    accel = make_vector(ACCEL, case, about, fast, counts_per_g=COUNTS_PER_G)
    activity = activity_vector(case, about, accel, model_table("default"))
    motion = make_vector(MOTION, case, about, slow, np.zeros((len(slow), 9)), fs_hz=MOTION_MIN_HZ)
    return [vector for vector in (accel, activity, motion) if len(vector.inputs)]
