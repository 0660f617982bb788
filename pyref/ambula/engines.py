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


def run_stage(engine: str, stage: Stage, *inputs: Any, **settings: Any) -> dict[str, Ints]:
    """The outputs by name, and as "step" when each came."""
    config = stage.configure(**settings)
    trace = open_stream(stage, config, engine).run(np.column_stack(inputs))
    return {"step": trace.emitted_at, **by_name(columns_of(stage.outputs, config), trace.outputs)}
