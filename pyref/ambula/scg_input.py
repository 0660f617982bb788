"""Checks on an ECG and an SCG, and what becomes of their gaps."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import arguments
from .engines import checked_config
from .errors import InputError
from .gaps import bridge
from .methods import method_number
from .stages import scg as stages
from .trace import Flags, Floats, Ints

COUNTS_PER_G = 8192
RANGE_G = 4
FLAT_S = 2  # an SCG that stands still for this long has stopped
_BRIDGED_S = 0.012  # a gap this short is merely bridged
_BEFORE_R_S, _AFTER_R_S = 0.2, 0.45  # a frame, with the reach of the low-pass


@dataclass(frozen=True)
class Settings:
    method: str
    by: str
    ensemble: dict[str, int]  # the stage's configuration


def ensemble_config(
    rest_s: float, by: str, size: int | None, overlap: float | None
) -> dict[str, int]:
    rest = arguments.number("rest_s", rest_s, stages.MIN_REST_S, stages.MAX_REST_S)
    if not isinstance(by, str) or by not in stages.SIZED_BY:
        raise InputError(f"by must be one of {', '.join(map(repr, stages.SIZED_BY))}, not {by!r}")
    given = {"rest_s": int(rest), "by": stages.SIZED_BY.index(by)}
    if size is not None:
        given["size"] = arguments.whole_number("size", size)
    if overlap is not None:
        given["overlap_percent"] = round(100 * arguments.number("overlap", overlap, 0, 0.5))
    return checked_config(stages.ENSEMBLE, **given)


def settings_of(
    rest_s: float, method: str, by: str | None, size: int | None, overlap: float | None
) -> Settings:
    method_number(method)
    if by is None:
        by = "time" if method == "published" else "motion"
    return Settings(method, by, ensemble_config(rest_s, by, size, overlap))


def paired(ecg_mv: ArrayLike, other: ArrayLike, name: str = "scg_g") -> tuple[Floats, Floats]:
    ecg, values = arguments.one_channel("ecg_mv", ecg_mv), arguments.one_channel(name, other)
    if len(ecg) != len(values):
        raise InputError(
            f"ecg_mv has {len(ecg)} samples and {name} has {len(values)}: "
            "they must be sampled together"
        )
    return ecg, values


def prepare_scg(scg_g: Floats) -> tuple[Floats, Flags]:
    """Bridged, and within the range of the fixed-point engines."""
    values, missing = bridge(scg_g).as_arrays()
    beyond = np.count_nonzero(abs(values) > RANGE_G)
    if 2 * beyond > len(values):
        raise InputError(
            f"the SCG is typically {np.median(abs(values)):.3g} g, and the limit is {RANGE_G} g: "
            "is it in m/s², mg or ADC counts?"
        )
    if 100 * beyond > len(values):
        warnings.warn(f"the SCG is clipped at {RANGE_G} g: is it in g?", stacklevel=5)
    return np.clip(values, -RANGE_G, RANGE_G - 1 / COUNTS_PER_G), missing


def to_scg_counts(scg_g: Floats) -> Ints:
    return np.rint(scg_g * COUNTS_PER_G).astype(np.int32)


def _runs(flags: Flags, longer_than: float) -> Ints:
    """A row of start and end for each."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    long: Ints = edges[edges[:, 1] - edges[:, 0] > longer_than]
    return long


def are_whole(beats: Ints, scg_g: Floats, missing: Flags, fs_hz: int) -> Flags:
    """Whether each beat's frame lies within the samples given, clear of gaps and flat lines."""
    starts, ends = beats - round(_BEFORE_R_S * fs_hz), beats + round(_AFTER_R_S * fs_hz)
    whole = (starts >= 0) & (ends <= len(scg_g))
    for runs in (_runs(missing, _BRIDGED_S * fs_hz), _runs(np.diff(scg_g) == 0, FLAT_S * fs_hz)):
        whole &= np.searchsorted(runs[:, 1], starts, "right") == np.searchsorted(runs[:, 0], ends)
    return whole
