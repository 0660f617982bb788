"""Every device stage, declared once. Bindings, vectors, firmware and budgets all come from here."""

from ..declaration import Stage
from . import accel, arith, cancel, ecg, monitor, movement, scg, waves

STAGES: dict[str, Stage] = {
    value.name: value
    for family in (arith, ecg, movement, waves, accel, cancel, scg, monitor)
    for value in vars(family).values()
    if isinstance(value, Stage)
}
