"""A fixed-point stage that is fed one block after another."""

from typing import Any

import numpy as np

from ..declaration import Stage
from ..engines import open_stream
from ..trace import Ints, by_name, columns_of


class RunningStage:
    def __init__(self, engine: str, stage: Stage, **settings: Any) -> None:
        self.config = config = stage.configure(**settings)
        self._stream = open_stream(stage, config, engine)
        self._outputs, self._steps = columns_of(stage.outputs, config), 0

    def feed(self, *inputs: Any) -> dict[str, Ints]:
        """The outputs by name, and as "step" when each came, counted from the first block."""
        rows = np.column_stack(inputs)
        trace = self._stream.run(rows)
        steps, self._steps = self._steps + trace.emitted_at, self._steps + len(rows)
        return {"step": steps, **by_name(self._outputs, trace.outputs)}
