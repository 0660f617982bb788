"""Motion-aware heart-signal processing for 8- and 16-bit microcontrollers. Not a medical device.

The names in `__all__` are the public interface. The modules that they come from are not.
"""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec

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
from .movement_model import Movement, MovementModel
from .movement_streaming import BeatMovement, Cleaner, MovementClassifier, PublishedCleaner
from .study.impact_calibration import ImpactCalibration
from .study.impact_motion import MotionAgreement, compare_with_motion
from .study.movement_score import MovementScore
from .study.treadmill import (
    BRUCE_PROTOCOL,
    StageStatistics,
    TreadmillStage,
    target_heart_rate,
    treadmill_statistics,
)

__version__ = "0.1.0"

__all__ = [
    "BRUCE_PROTOCOL",
    "AccelWindow",
    "AccelWindower",
    "Activity",
    "ActivityClassifier",
    "ActivityModel",
    "AmbulaError",
    "BeatFrame",
    "BeatFramer",
    "BeatImpact",
    "BeatMovement",
    "Cleaner",
    "EctopicGate",
    "FrontEnd",
    "HeartRate",
    "Impact",
    "ImpactCalibration",
    "ImpactTracker",
    "InputError",
    "Motion",
    "MotionAgreement",
    "MotionMeter",
    "MotionSample",
    "Movement",
    "MovementClassifier",
    "MovementModel",
    "MovementScore",
    "PublishedCleaner",
    "QrsBeat",
    "QrsDetector",
    "StageStatistics",
    "ToolError",
    "TreadmillStage",
    "WindowFeatures",
    "classify_activity",
    "compare_with_motion",
    "detect_beats",
    "heart_rate",
    "impact",
    "motion",
    "target_heart_rate",
    "treadmill_statistics",
    "window_features",
]

for _family in ("waves", "scg", "monitor", "read"):
    if _find_spec(f".names_{_family}", __name__):
        _names = _import_module(f".names_{_family}", __name__)
        globals().update({name: getattr(_names, name) for name in _names.__all__})
        __all__ += _names.__all__
