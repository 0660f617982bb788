"""The impact signal of an ECG whose beats are known."""

from collections.abc import Iterator

import numpy as np

from ..declaration import Config
from ..ecg_engines import engine_named
from ..engines import RunningStage
from ..frames import spans_of
from ..gaps import Bridged
from ..marked_ecg import framed_beats, microvolts, whole_frames
from ..stages import STAGES
from ..trace import Flags, Floats, Ints

_Q6 = 64


def impact_in_blocks(
    ecg: Bridged,
    fs_hz: int,
    beats: Ints,
    method: str,
    config: Config,
    forgetting: float,
    engine: str,
) -> tuple[Floats, Flags, Floats, Flags]:
    """The fields of `Impact` after `sample`. `ideal` takes `forgetting` without rounding."""
    whole = whole_frames(beats, fs_hz, ecg.gaps)

    def measures() -> Iterator[tuple[Flags, Floats, Floats, Flags]]:
        """Of the whole frames: ectopic, impact and residual in µV, and settled."""
        blocks_uv = microvolts([ecg.samples], fs_hz, engine)
        framed = framed_beats(blocks_uv, fs_hz, beats, whole, config["length"], engine)
        inputs = ((points_uv[whole[these]], odd[whole[these]]) for these, points_uv, odd in framed)
        if engine == "ideal":
            [(points_uv, odd)] = inputs
            model = method, config["components"], forgetting
            impact_uv, residual_uv, settled = engine_named(engine).impact(points_uv, odd, *model)
            yield odd, impact_uv, residual_uv, settled
            return
        tracker = RunningStage(engine, STAGES[f"impact_{method}"], **config)
        for points_uv, odd in inputs:
            found = tracker.feed(points_uv, odd)
            sizes_uv = found["impact_uv_q6"] / _Q6, found["residual_uv_q6"] / _Q6
            yield odd, *sizes_uv, found["settled"].astype(bool)

    impact_mv, residual_mv = np.full((2, len(beats)), np.nan)
    ectopic, reliable = np.zeros((2, len(beats)), bool)
    if whole.any():
        columns = map(np.concatenate, zip(*measures(), strict=True))
        ectopic[whole], impact_uv, residual_uv, reliable[whole] = columns
        impact_mv[whole], residual_mv[whole] = impact_uv / 1000, residual_uv / 1000
        reach = spans_of(beats, fs_hz) // 2
        reliable &= (beats >= reach) & (beats + reach < ecg.gaps.length)
    # An empty model or half a frame leaves a large residual, which says nothing about motion.
    if reliable.any():
        doubtful = whole & ~reliable
        impact_mv[doubtful] = np.interp(beats[doubtful], beats[reliable], impact_mv[reliable])
    return impact_mv, ectopic, residual_mv, reliable
