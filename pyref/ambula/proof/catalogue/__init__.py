"""The shipped vectors. Together they take every branch of the C core; a test holds them to it.

Each module here has a function `vectors`.
"""

from importlib import import_module
from pkgutil import iter_modules

from ...stages import STAGES
from ..vector import Vector


def all_vectors() -> list[Vector]:
    modules = (import_module(f".{found.name}", __name__) for found in iter_modules(__path__))
    vectors = [vector for module in modules for vector in module.vectors()]
    return sorted(vectors, key=lambda vector: (list(STAGES).index(vector.stage), vector.case))
