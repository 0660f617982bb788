"""Random settings, inputs and block splits: no output or tap may differ."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ambula.activity_table import FEATURES, STEADY_LABELS, Forest, Split, encode
from ambula.declaration import TYPE_RANGES, apply
from ambula.engines import open_stream
from ambula.stages import STAGES
from ambula.stages.ecg import NO_MARK
from ambula.trace import columns_of

byte = st.integers(0, 255)
trees = st.recursive(
    st.sampled_from(STEADY_LABELS),
    lambda below: st.builds(Split, st.sampled_from(FEATURES), byte, below, below),
    max_leaves=8,
)
forests = st.builds(Forest, st.integers(0, 3), byte, st.lists(trees, min_size=1, max_size=4))


def random_inputs(stage, config, random):
    """Stretches of noise, steps and silence, at anything from one count to full scale."""
    steps = 2500 if stage.per == "sample" and stage.name != "arith" else 40
    if stage.name == "motion":
        steps = 4 * config["fs_hz"] + 500
    blocks = []
    for column in columns_of(stage.inputs, config):
        low, high = TYPE_RANGES[column.type]
        values = random.randint(low, high + 1, (steps, column.count), dtype=np.int64)
        stretch = np.arange(steps) // random.randint(1, steps // 3)
        values >>= random.randint(0, high.bit_length() + 2, steps)[stretch, None]
        values = values[np.arange(steps) // (hold := random.choice([1, 1, 3, 30])) * hold]
        if column.name == "mark_delay_samples":
            values[random.rand(steps) > random.choice([0.003, 0.05])] = NO_MARK
        blocks.append(values)
    return np.hstack(blocks)


@pytest.mark.parametrize("stage", STAGES.values(), ids=STAGES)
@given(data=st.data(), seed=st.integers(0, 2**32 - 1))
def test_every_bit_agrees_however_the_input_is_split(stage, data, seed):
    settings = {}
    for setting in stage.settings:
        if setting.type == "table":
            settings[setting.name] = data.draw(forests.map(encode))
            continue
        limits = apply(setting.low, settings), apply(setting.high, settings)
        settings[setting.name] = data.draw(st.integers(*limits), label=setting.name)
    config, random = stage.configure(**settings), np.random.RandomState(seed)
    assume(not stage.refusal(config)[0])
    inputs = random_inputs(stage, config, random)
    want = open_stream(stage, config, "exact").run(inputs, taps=True)

    stream, starts = open_stream(stage, config, "c"), np.sort(random.randint(0, len(inputs), 4))
    parts = [stream.run(block, taps=True) for block in np.split(inputs, starts)]
    emitted_at = [part.emitted_at + start for part, start in zip(parts, [0, *starts], strict=True)]
    np.testing.assert_array_equal(np.vstack([part.taps for part in parts]), want.taps)
    np.testing.assert_array_equal(np.hstack(emitted_at), want.emitted_at)
    np.testing.assert_array_equal(np.vstack([part.outputs for part in parts]), want.outputs)
