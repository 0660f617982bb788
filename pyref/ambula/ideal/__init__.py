"""The `ideal` engine: float64 that reads like the papers' equations. Amplitudes are in µV."""

from .beat import beat
from .ectopic import ectopic
from .frontend import frontend
from .impact import impact
from .qrs import qrs, qrs_status
from .qrs_1985 import qrs_1985

__all__ = ["beat", "ectopic", "frontend", "impact", "qrs", "qrs_1985", "qrs_status"]
