"""Replays vectors through the C core, on the host or on a board, and says where it differs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..proof.compare import first_difference
from ..proof.vector import Vector
from .firmware import DoesNotFit, Firmware, in_parallel


@dataclass
class Verdict:
    target: str
    kernels: str = "portable"
    passed: list[str] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)
    not_fitting: dict[str, str] = field(default_factory=dict)

    def record(self, name: str, difference: str) -> None:
        if difference:
            self.failed[name] = f"{name} on {self.target}: {difference}"
        else:
            self.passed.append(name)


def verify_module(vectors: Sequence[Vector]) -> Verdict:
    """The cffi module that the Python functions call."""
    from ..native import NativeStream

    verdict = Verdict("the cffi module")
    for vector in vectors:
        stream = NativeStream(vector.current_stage(), vector.config)
        trace = None if stream.status else stream.run(vector.inputs, taps=True)
        verdict.record(vector.name, first_difference(vector, stream.status, trace))
    return verdict


def verify_board(
    vectors: Sequence[Vector], firmware: Firmware, on_done: Callable[[], None] = lambda: None
) -> Verdict:
    verdict = Verdict(firmware.board.name)

    def replay(vector: Vector) -> str | DoesNotFit:
        try:
            reply = firmware.run(vector.current_stage(), vector.config, vector.inputs)
        except DoesNotFit as too_large:
            return too_large
        finally:
            on_done()
        if reply.tuned_kernels:
            verdict.kernels = "tuned"
        difference = first_difference(vector, reply.status, reply.trace)
        return difference or ("" if reply.complete else "the firmware crashed or hung")

    for vector, outcome in zip(vectors, in_parallel(replay, vectors), strict=True):
        if isinstance(outcome, DoesNotFit):
            verdict.not_fitting[vector.name] = str(outcome)
        else:
            verdict.record(vector.name, outcome)
    return verdict
