from .monitor import Monitor, MonitorEvent

__all__ = ["Monitor", "MonitorEvent"]
