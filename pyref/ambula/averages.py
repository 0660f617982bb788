"""Ensemble averages, as every engine hands them on."""

from typing import Any, NamedTuple

from numpy.typing import NDArray


class Average(NamedTuple):
    """Times are in ticks of the band filters' output, counted from its start."""

    points_g: NDArray[Any]
    rest: bool
    beats: int
    clarity: float
    first_tick: float
    centre_tick: float
    last_tick: float
