from .io.read_function import read
from .io.signals import Channel, Signals

__all__ = ["Channel", "Signals", "read"]
