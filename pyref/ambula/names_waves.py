from .waves import Waves, find_waves
from .waves_streaming import BeatWaves, WaveFinder

__all__ = ["BeatWaves", "WaveFinder", "Waves", "find_waves"]
