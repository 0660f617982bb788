"""Choosing an engine, and running a stage in either fixed-point one."""

from typing import Any, Literal

import numpy as np

from .declaration import Config, Stage
from .errors import InputError
from .trace import Ints, Stream, by_name, columns_of

EngineName = Literal["c", "exact", "ideal"]


def check_config(stage: Stage, config: Config) -> None:
    status, reason = stage.refusal(config)
    if status:
        raise InputError(reason)


def checked_config(stage: Stage, **given: Any) -> dict[str, Any]:
    """With the defaults. Also refuses a value that init would take, but its C type cannot hold."""
    config = stage.configure(**given)
    if reason := stage.refusal(config)[1]:
        raise InputError(reason)
    return config


def open_stream(stage: Stage, config: Config, engine: str) -> Stream:
    check_config(stage, config)
    if engine == "c":
        from .native import NativeStream

        return NativeStream(stage, config)
    if engine == "exact":
        from .exact import ExactStream

        return ExactStream(stage, config)
    raise InputError(f"engine must be 'c' or 'exact' here, not {engine!r}")


def check_engine(name: str) -> str:
    if name not in ("c", "exact", "ideal"):
        raise InputError(f"engine must be 'c', 'exact' or 'ideal', not {name!r}")
    return name


class RunningStage:
    """A fixed-point stage that is fed one block after another."""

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


def run_stage(engine: str, stage: Stage, *inputs: Any, **settings: Any) -> dict[str, Ints]:
    """On a single block."""
    return RunningStage(engine, stage, **settings).feed(*inputs)
