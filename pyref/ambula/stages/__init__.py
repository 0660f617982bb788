"""Every device stage, declared once. Bindings, vectors, firmware and budgets all come from here."""

from importlib import import_module
from importlib.util import find_spec

from ..declaration import Stage

_FAMILIES = ("arith", "ecg", "movement", "waves", "accel", "cancel", "scg", "monitor")

STAGES: dict[str, Stage] = {
    value.name: value
    for family in _FAMILIES
    if find_spec(f".{family}", __name__)
    for value in vars(import_module(f".{family}", __name__)).values()
    if isinstance(value, Stage)
}
