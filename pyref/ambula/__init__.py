"""Motion-aware heart-signal processing for 8- and 16-bit microcontrollers. Not a medical device.

The names in `__all__` are the public interface. The modules that they come from are not.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

__version__ = "0.2.0"

if TYPE_CHECKING:
    from .public import *  # noqa: F403
else:  # loaded on first use, so that the command starts quickly

    def __getattr__(name: str) -> object:
        if name.isidentifier() and not find_spec(f".{name}", __name__):
            public = import_module(".public", __name__)
            globals().update({key: getattr(public, key) for key in ("__all__", *public.__all__)})
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
