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
from .study.icg import BPoints, icg_b_points
from .study.pep_statistics import EnsembleSearch, PepAgreement, compare_pep, smallest_ensemble
from .study.scg_quality import ScgEnsembles, scg_energy, scg_ensembles

__all__ = [
    "BPoints",
    "EmdMode",
    "EmdSifter",
    "EnsembleAverage",
    "EnsembleAverager",
    "EnsembleSearch",
    "Pep",
    "PepAgreement",
    "PepReading",
    "PepTracker",
    "ScgBandFilter",
    "ScgEnsembles",
    "ScgTick",
    "compare_pep",
    "icg_b_points",
    "scg_energy",
    "scg_ensembles",
    "smallest_ensemble",
    "track_pep",
]
