from .cancel import cancel_motion
from .cancel_streaming import MotionCanceller
from .waves import Waves, find_waves
from .waves_streaming import BeatWaves, WaveFinder

__all__ = ["BeatWaves", "MotionCanceller", "WaveFinder", "Waves", "cancel_motion", "find_waves"]
