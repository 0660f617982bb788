"""Warnings kept as text, to be shown with the results and not before an error."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def noting() -> Iterator[list[str]]:
    """The list gains each different warning as it comes."""
    notes: list[str] = []

    show = warnings.showwarning

    def note(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is not UserWarning:
            show(message, category, *place, **more)
        elif str(message) not in notes:
            notes.append(str(message))

    with warnings.catch_warnings():
        warnings.filterwarnings("always", category=UserWarning, module=r"ambula\.|contextlib")
        warnings.showwarning = note
        yield notes
