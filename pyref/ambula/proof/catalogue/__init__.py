"""The shipped vectors. Together they take every branch of the C core; a test holds them to it."""

from ...stages import STAGES
from ..vector import Vector
from . import accel, arith, ecg, impact, refusals


def all_vectors() -> list[Vector]:
    vectors = [
        vector for cases in (accel, arith, ecg, impact, refusals) for vector in cases.vectors()
    ]
    return sorted(vectors, key=lambda vector: (list(STAGES).index(vector.stage), vector.case))
