"""An ECG less the artefact that an accelerometer predicts."""

from collections.abc import Iterator

import numpy as np

from ..accel_engines import COUNTS_PER_G, to_counts
from ..cancel_input import AlignedAccel
from ..engines import open_stream
from ..gaps import Bridged
from ..marked_ecg import marked, microvolts
from ..series import Series, buffered, in_order, small_spans
from ..stages.cancel import CANCEL
from ..trace import Floats, Ints, by_name, columns_of

_REHEARSAL_S = 20

_Estimates = Iterator[tuple[slice, Floats]]  # stretches of the ECG, and their artefact in µV


def cancelled_in_blocks(
    ecg: Bridged, fs_hz: int, accel: AlignedAccel, beats: Ints, engine: str, published: bool = False
) -> Series:
    """To be read in order. Where the acceleration is unknown, the ECG stays as it is."""
    if not len(beats):
        return ecg.given
    ecg_mv = buffered(ecg.samples)

    def cleaned(stretch: slice, artefact_uv: Floats) -> Floats:
        clean_mv = ecg_mv[stretch] - np.where(accel.unknown(stretch), 0, artefact_uv / 1000)
        clean_mv[ecg.gaps.missing(stretch.start, stretch.stop)] = np.nan
        return clean_mv

    estimator = _beat_by_beat if published else _while_trusted
    estimates = estimator(engine, ecg_mv, fs_hz, accel, beats)
    return in_order((cleaned(*each) for each in estimates), len(ecg_mv))


def _while_trusted(
    engine: str, ecg_mv: Series, fs_hz: int, accel: AlignedAccel, beats: Ints
) -> _Estimates:
    """The stage hears the opening twice, so that it has its weights when the first beat counts."""
    opening = ecg_mv[: _REHEARSAL_S * fs_hz]
    marks = np.r_[beats[beats < len(opening)], beats + len(opening)]
    blocks_uv = microvolts([opening, ecg_mv], fs_hz, engine)
    if engine == "ideal":
        from ..ideal.cancel import estimate

        whole, [ecg_uv] = slice(0, len(ecg_mv)), blocks_uv
        counts = accel.values_g(whole, centred=True) * COUNTS_PER_G
        artefact_uv = estimate(ecg_uv, np.r_[counts[: len(opening)], counts], fs_hz, marks)
        yield whole, artefact_uv[len(opening) :]
        return
    stream = open_stream(CANCEL, CANCEL.configure(fs_hz=fs_hz, centred=1), engine)
    for place, block_uv, delays in marked(blocks_uv, marks):
        rehearsed = len(opening) if place.start >= len(opening) else 0
        stretch = slice(place.start - rehearsed, place.stop - rehearsed)
        rows = np.column_stack([block_uv, to_counts(accel.values_g(stretch, True)), delays])
        clean_uv = stream.run(rows).outputs[:, 0]
        if rehearsed:
            yield stretch, (block_uv - clean_uv).astype(np.float64)


def _beat_by_beat(
    engine: str, ecg_mv: Series, fs_hz: int, accel: AlignedAccel, beats: Ints
) -> _Estimates:
    """As in the paper, each RR interval gets the weights that were fitted inside it."""
    weights = np.r_[_published_weights(engine, ecg_mv, fs_hz, accel, beats), np.zeros((1, 3))]
    for start, stop in small_spans(len(ecg_mv)):
        ending = np.searchsorted(beats, np.arange(start, stop), "right")
        counts = accel.values_g(slice(start, stop), centred=False) * COUNTS_PER_G
        yield slice(start, stop), np.einsum("ij,ij->i", weights[ending], counts)


def _published_weights(
    engine: str, ecg_mv: Series, fs_hz: int, accel: AlignedAccel, beats: Ints
) -> Floats:
    blocks_uv = microvolts([ecg_mv], fs_hz, engine)
    if engine == "ideal":
        from ..ideal.cancel import published_weights

        [ecg_uv] = blocks_uv
        counts = accel.values_g(slice(0, len(ecg_mv)), centred=False) * COUNTS_PER_G
        return published_weights(ecg_uv, counts, fs_hz, beats)
    config = CANCEL.configure(fs_hz=fs_hz, method=1)
    stream, taps = open_stream(CANCEL, config, engine), []
    for stretch, block_uv, delays in marked(blocks_uv, beats):
        rows = np.column_stack([block_uv, to_counts(accel.values_g(stretch, False)), delays])
        taps.append(stream.run(rows, taps=True).taps[delays[:, 0] == 0])
    return by_name(columns_of(CANCEL.taps, config), np.concatenate(taps))["weights_q8"] / 256
