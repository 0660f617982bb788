from .io.reading import read
from .io.signals import Channel, Signals

__all__ = ["Channel", "Signals", "read"]
