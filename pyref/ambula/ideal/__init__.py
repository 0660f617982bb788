"""The `ideal` engine: float64 that reads like the papers' equations. Amplitudes are in µV."""

from .beat import beat
from .ectopic import ectopic
from .frontend import frontend
from .impact import impact
from .qrs import qrs

__all__ = ["beat", "ectopic", "frontend", "impact", "qrs"]
