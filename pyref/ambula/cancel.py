"""Removing from a whole ECG the artefact that an accelerometer predicts."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .accel_engines import COUNTS_PER_G, to_counts
from .cancel_input import AlignedAccel
from .ecg import ecg_rate_hz, prepare_ecg
from .engines import EngineName, check_engine, open_stream
from .marked_ecg import MethodName, beats_of, marked_blocks, method_number
from .stages.cancel import CANCEL
from .trace import Floats, Ints, by_name, columns_of

_REHEARSAL_S = 20
_BLOCK_SAMPLES = 1 << 15

_Estimates = Iterator[tuple[slice, Floats]]  # stretches of the ECG, and their artefact in µV


def cancel_motion(
    ecg_mv: ArrayLike,
    fs: float,
    accel_g: ArrayLike,
    accel_fs: float,
    beats: ArrayLike | None = None,
    *,
    method: MethodName = "ambula",
    engine: EngineName = "c",
) -> Floats:
    """The ECG less the artefact that the acceleration predicts: same length, timing and offset.

    `accel_g` has shape (n, 3), and starts at the same instant as the ECG. The ECG comes back as it
    was wherever the estimate is not proving right or the acceleration is missing, and as NaN where
    it is missing itself. `beats` are increasing indices of R peaks; by default they are detected.
    `method="published"` always subtracts Dargie's estimate for each beat, which can do harm.
    """
    published, fs_hz = method_number(method), ecg_rate_hz(fs)
    check_engine(engine)
    bridged_mv, missing = prepare_ecg(ecg_mv, fs_hz)
    accel = AlignedAccel(accel_g, accel_fs, len(bridged_mv), float(fs))
    r = beats_of(engine, beats, bridged_mv, missing, fs_hz)
    clean_mv = np.where(missing, np.nan, bridged_mv)
    if len(r):
        estimates = _beat_by_beat if published else _while_trusted
        for stretch, artefact_uv in estimates(engine, bridged_mv, fs_hz, accel, r):
            clean_mv[stretch] -= np.where(accel.unknown(stretch), 0, artefact_uv / 1000)
    return clean_mv


def _while_trusted(
    engine: str, ecg_mv: Floats, fs_hz: int, accel: AlignedAccel, beats: Ints
) -> _Estimates:
    """The stage hears the opening twice, so that it has its weights when the first beat counts."""
    opening = ecg_mv[: _REHEARSAL_S * fs_hz]
    marks = np.r_[beats[beats < len(opening)], beats + len(opening)]
    if engine == "ideal":
        from .ideal import frontend
        from .ideal.cancel import estimate

        whole = slice(0, len(ecg_mv))
        counts = accel.values_g(whole, centred=True) * COUNTS_PER_G
        ecg_uv = frontend(np.r_[opening, ecg_mv], fs_hz)
        artefact_uv = estimate(ecg_uv, np.r_[counts[: len(opening)], counts], fs_hz, marks)
        yield whole, artefact_uv[len(opening) :]
        return
    stream, done = open_stream(CANCEL, CANCEL.configure(fs_hz=fs_hz, centred=1), engine), 0
    for stretch, block_uv, delays in marked_blocks(engine, [opening, ecg_mv], fs_hz, marks):
        rows = np.column_stack([block_uv, to_counts(accel.values_g(stretch, True)), delays])
        clean_uv = stream.run(rows).outputs[:, 0]
        if done >= len(opening):
            yield stretch, (block_uv - clean_uv).astype(np.float64)
        done += len(rows)


def _beat_by_beat(
    engine: str, ecg_mv: Floats, fs_hz: int, accel: AlignedAccel, beats: Ints
) -> _Estimates:
    """As in the paper, each RR interval gets the weights that were fitted inside it."""
    weights = np.r_[_published_weights(engine, ecg_mv, fs_hz, accel, beats), np.zeros((1, 3))]
    for start in range(0, len(ecg_mv), _BLOCK_SAMPLES):
        stretch = slice(start, min(start + _BLOCK_SAMPLES, len(ecg_mv)))
        ending = np.searchsorted(beats, np.arange(stretch.start, stretch.stop), "right")
        counts = accel.values_g(stretch, centred=False) * COUNTS_PER_G
        yield stretch, np.einsum("ij,ij->i", weights[ending], counts)


def _published_weights(
    engine: str, ecg_mv: Floats, fs_hz: int, accel: AlignedAccel, beats: Ints
) -> Floats:
    if engine == "ideal":
        from .ideal import frontend
        from .ideal.cancel import published_weights

        counts = accel.values_g(slice(0, len(ecg_mv)), centred=False) * COUNTS_PER_G
        return published_weights(frontend(ecg_mv, fs_hz), counts, fs_hz, beats)
    config = CANCEL.configure(fs_hz=fs_hz, method=1)
    stream, taps = open_stream(CANCEL, config, engine), []
    for stretch, block_uv, delays in marked_blocks(engine, [ecg_mv], fs_hz, beats):
        rows = np.column_stack([block_uv, to_counts(accel.values_g(stretch, False)), delays])
        taps.append(stream.run(rows, taps=True).taps[delays == 0])
    return by_name(columns_of(CANCEL.taps, config), np.concatenate(taps))["weights_q8"] / 256
