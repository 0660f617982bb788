from .scg import Pep, track_pep
from .scg_streaming import (
    EmdMode,
    EmdSifter,
    EnsembleAverage,
    EnsembleAverager,
    PepReading,
    PepTracker,
    ScgBandFilter,
    ScgTick,
)

__all__ = [
    "EmdMode",
    "EmdSifter",
    "EnsembleAverage",
    "EnsembleAverager",
    "Pep",
    "PepReading",
    "PepTracker",
    "ScgBandFilter",
    "ScgTick",
    "track_pep",
]
