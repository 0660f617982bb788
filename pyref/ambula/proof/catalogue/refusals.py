"""Configurations that init must refuse, each just past a limit."""

from collections.abc import Iterator

from ...stages import STAGES
from ..vector import Vector, make_refusal

_CASES: tuple[tuple[str, str, dict[str, int]], ...] = (
    ("arith", "count", {"count": 0}),
    ("arith", "memory", {"count": 4, "memory_words": 7}),
    ("frontend", "rate", {"fs_hz": 124, "counts_per_mv": 200}),
    ("frontend", "scale", {"fs_hz": 250, "counts_per_mv": 0}),
    ("qrs", "rate", {"fs_hz": 1001}),
    ("qrs_1985", "rate", {"fs_hz": 124}),
    ("beat", "rate", {"fs_hz": 124}),
    ("beat", "length", {"fs_hz": 125, "length": 161}),
    ("beat", "history", {"fs_hz": 250, "history_samples": 124}),
    ("beat", "memory", {"fs_hz": 125, "memory_words": 438}),
    ("ectopic", "rate", {"fs_hz": 0}),
    ("impact_covariance", "length", {"length": 7}),
    ("impact_covariance", "components", {"length": 8, "components": 5}),
    ("impact_covariance", "memory", {"length": 16, "memory_words": 359}),
    ("impact_lowrank", "components", {"length": 26, "components": 13}),
    ("impact_lowrank", "forgetting", {"forgetting_q14": 16369}),
    ("impact_lowrank", "memory", {"memory_words": 575}),
)


def vectors() -> Iterator[Vector]:
    for name, fault, settings in _CASES:
        yield make_refusal(STAGES[name], fault, **settings)
