"""Cleaning as published: each beat's artefact is its projection on its class's subspace."""

from collections.abc import Sequence

import numpy as np

from ..frames import spans_of
from ..movement_class import MovementClass
from ..trace import Floats, Ints
from .beat import beat
from .clean import knot_samples
from .movement import artefact, movement, normalise


def clean_published(
    ecg_uv: Floats, fs_hz: int, beats: Ints, classes: Sequence[MovementClass]
) -> Floats:
    """The artefact, with straight lines from one beat's to the next."""
    length, spacing, spans = len(classes[0].mean), knot_samples(fs_hz), spans_of(beats, fs_hz)
    skip = (beats == beats[0]) | (beats <= spans // 2)
    normalised, heights_uv = normalise(beat(ecg_uv, fs_hz, beats, length).points_uv, skip)
    labels, _ = movement(normalised, skip, classes, published=True)

    knots, values_uv = [-1], [0.0]
    for i in range(1, len(beats)):
        samples = beats[i] + np.floor((np.arange(length) - length // 2) * spans[i] / length + 0.5)
        keep = (samples >= knots[-1] + spacing) & (np.diff(samples, prepend=-np.inf) > 0)
        knots += samples[keep].tolist()
        values_uv += (heights_uv[i] * artefact(normalised[i], classes[labels[i]]))[keep].tolist()
    return np.interp(np.arange(len(ecg_uv)), [*knots, knots[-1] + 2 * spacing], [*values_uv, 0])
