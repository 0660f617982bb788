"""Motion-aware heart-signal processing for 8- and 16-bit microcontrollers. Not a medical device.

The names in `__all__` are the public interface. The modules that they come from are not.
"""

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

__version__ = "0.1.0"

__all__ = [
    "AmbulaError",
    "BeatFrame",
    "BeatFramer",
    "BeatImpact",
    "EctopicGate",
    "FrontEnd",
    "HeartRate",
    "Impact",
    "ImpactTracker",
    "InputError",
    "QrsBeat",
    "QrsDetector",
    "ToolError",
    "detect_beats",
    "heart_rate",
    "impact",
]
