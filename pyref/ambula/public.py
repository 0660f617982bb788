"""The public interface, which the package offers under its own name."""

from .accel_streaming import (
    AccelWindow,
    AccelWindower,
    ActivityClassifier,
    MotionMeter,
    MotionSample,
)
from .accelerometer import (
    Activity,
    Motion,
    WindowFeatures,
    classify_activity,
    motion,
    window_features,
)
from .activity_model import ActivityModel
from .cancel import cancel_motion
from .cancel_streaming import MotionCanceller
from .ecg import HeartRate, Impact, detect_beats, heart_rate, impact
from .ecg_streaming import (
    BeatFrame,
    BeatFramer,
    BeatImpact,
    EctopicGate,
    FrontEnd,
    ImpactTracker,
    QrsBeat,
    QrsDetector,
)
from .errors import AmbulaError, InputError, ToolError
from .io.read_function import read
from .io.signals import Channel, Signals
from .monitor import Monitor, MonitorEvent
from .movement_model import Movement, MovementModel
from .movement_streaming import BeatMovement, Cleaner, MovementClassifier, PublishedCleaner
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
from .study.impact_calibration import ImpactCalibration
from .study.impact_motion import MotionAgreement, compare_with_motion
from .study.movement_score import MovementScore
from .study.pep_statistics import EnsembleSearch, PepAgreement, compare_pep, smallest_ensemble
from .study.scg_quality import ScgEnsembles, scg_energy, scg_ensembles
from .study.treadmill import (
    BRUCE_PROTOCOL,
    StageStatistics,
    TreadmillStage,
    target_heart_rate,
    treadmill_statistics,
)
from .waves import Waves, find_waves
from .waves_streaming import BeatWaves, WaveFinder

__all__ = [
    "BRUCE_PROTOCOL",
    "AccelWindow",
    "AccelWindower",
    "Activity",
    "ActivityClassifier",
    "ActivityModel",
    "AmbulaError",
    "BPoints",
    "BeatFrame",
    "BeatFramer",
    "BeatImpact",
    "BeatMovement",
    "BeatWaves",
    "Channel",
    "Cleaner",
    "EctopicGate",
    "EmdMode",
    "EmdSifter",
    "EnsembleAverage",
    "EnsembleAverager",
    "EnsembleSearch",
    "FrontEnd",
    "HeartRate",
    "Impact",
    "ImpactCalibration",
    "ImpactTracker",
    "InputError",
    "Monitor",
    "MonitorEvent",
    "Motion",
    "MotionAgreement",
    "MotionCanceller",
    "MotionMeter",
    "MotionSample",
    "Movement",
    "MovementClassifier",
    "MovementModel",
    "MovementScore",
    "Pep",
    "PepAgreement",
    "PepReading",
    "PepTracker",
    "PublishedCleaner",
    "QrsBeat",
    "QrsDetector",
    "ScgBandFilter",
    "ScgEnsembles",
    "ScgTick",
    "Signals",
    "StageStatistics",
    "ToolError",
    "TreadmillStage",
    "WaveFinder",
    "Waves",
    "WindowFeatures",
    "cancel_motion",
    "classify_activity",
    "compare_pep",
    "compare_with_motion",
    "detect_beats",
    "find_waves",
    "heart_rate",
    "icg_b_points",
    "impact",
    "motion",
    "read",
    "scg_energy",
    "scg_ensembles",
    "smallest_ensemble",
    "target_heart_rate",
    "track_pep",
    "treadmill_statistics",
    "window_features",
]
