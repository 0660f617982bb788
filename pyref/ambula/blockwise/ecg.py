"""The beats of an ECG."""

import numpy as np

from ..declaration import Stage
from ..ecg_engines import COUNTS_PER_MV, check_ecg_range, engine_named
from ..engines import RunningStage
from ..gaps import Bridged
from ..marked_ecg import microvolts
from ..series import Series, spans
from ..stages.ecg import QRS
from ..trace import Flags, Floats, Ints

_FLUSH_S = 2.5  # the detector may need this much signal after a beat to report it
_FLAT_S, _EDGE_S = 2, 0.025


def beats_in_blocks(ecg: Bridged, fs_hz: int, engine: str, stage: Stage = QRS) -> Ints:
    check_ecg_range(ecg.largest)
    ecg_mv = ecg.samples
    if not len(ecg_mv):
        return np.empty(0, np.int64)
    beats = _detected(ecg_mv, fs_hz, engine, stage)
    beats = beats[(beats >= 0) & (beats < len(ecg_mv))]
    keep, margin = ~ecg.gaps.touch(beats, beats + 1), (_FLAT_S + 1) * fs_hz
    for start, stop in spans(len(ecg_mv)):
        first, these = max(0, start - margin), slice(*np.searchsorted(beats, [start, stop]))
        keep[these] &= ~_by_flat_line(ecg_mv[first : stop + margin], beats[these] - first, fs_hz)
    return beats[keep]


def _detected(ecg_mv: Series, fs_hz: int, engine: str, stage: Stage) -> Ints:
    held = round(_FLUSH_S * fs_hz)
    if engine == "c" and isinstance(ecg_mv, np.ndarray):
        from ..native.detect import detect

        return detect(stage, ecg_mv, held, fs_hz, COUNTS_PER_MV)
    blocks_uv = microvolts([ecg_mv, np.repeat(ecg_mv[-1:], held)], fs_hz, engine)
    if engine == "ideal":
        beats: Ints = getattr(engine_named(engine), stage.name)(*blocks_uv, fs_hz)
        return beats
    found = map(RunningStage(engine, stage, fs_hz=fs_hz).feed, blocks_uv)
    return np.concatenate([each["step"] - each["delay_samples"] for each in found])


def _by_flat_line(ecg_mv: Floats, beats: Ints, fs_hz: int) -> Flags:
    """A wave that an outage cuts in two can pass for a beat at the outage's edge."""
    width, reach = _FLAT_S * fs_hz, round(_EDGE_S * fs_hz)
    flat, last = np.zeros(len(beats), bool), len(ecg_mv) - 1
    for starts in (beats - reach - width, beats + reach):
        within = (starts >= 0) & (starts + width < len(ecg_mv))
        ends_agree = ecg_mv[starts.clip(0, last)] == ecg_mv[(starts + width).clip(0, last)]
        for index in np.flatnonzero(within & ends_agree):
            flat[index] |= np.ptp(ecg_mv[starts[index] : starts[index] + width + 1]) == 0
    return flat
