"""`verify` and `budget`."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .. import arguments, resources
from ..errors import InputError
from .options import Accel, Ecg, Json

if TYPE_CHECKING:
    from ..target.budget import Budget
    from ..target.verify import Verdict

_BOARD_HELP = "atmega1284p, atmega328p or msp430f6638"
Source = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Build this changed copy of csrc.")
]
Portable = Annotated[
    bool, typer.Option("--portable", help="Use plain C in place of the tuned kernels.")
]


def verify(
    board: Annotated[
        str | None,
        typer.Option(metavar="B", help=f"{_BOARD_HELP}, or host. Default: the cffi module."),
    ] = None,
    record: Annotated[
        Path | None,
        typer.Option("--record", metavar="RECORD", help="Replay this recording, not the vectors."),
    ] = None,
    ecg: Ecg = None,
    accel: Accel = None,
    vectors: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Another folder of vectors.")
    ] = None,
    source: Source = None,
    portable: Portable = False,
    as_json: Json = False,
) -> None:
    """Check the C core against the exact engine, bit for bit."""
    from ..io.wfdb_record import Record
    from ..proof.accel_chain import accel_chain
    from ..proof.ecg_chain import ecg_chain
    from ..proof.store import load_vectors
    from ..proof.vector import Vector
    from ..target.boards import load_board
    from ..target.firmware import build_core
    from ..target.verify import verify_board, verify_module

    if record and vectors:
        raise InputError("give --record or --vectors, not both")
    if source and not board:
        raise InputError("--source needs --board; `--board host` runs it on this computer")

    def cases() -> list[Vector]:
        if record is None:
            return load_vectors(vectors or resources.VECTORS)
        signals = Record(record).signals(ecg, accel)
        chains = ((ecg_chain, signals.ecg), (accel_chain, signals.accel))
        return [
            v
            for chain, signal in chains
            if signal
            for v in chain(record.name, "", signal.values, signal.fs)
        ]

    if board is None:
        verdict = verify_module(cases())
    else:
        with build_core(load_board(board), source, portable) as firmware:
            chosen = cases()
            with _progress(f"Replaying on {board}", len(chosen)) as advance:
                verdict = verify_board(chosen, firmware, advance)
    _print_verdict(verdict, as_json)
    if verdict.failed or not verdict.passed:
        raise typer.Exit(1)


def budget(
    board: Annotated[str, typer.Option(metavar="B", help=f"{_BOARD_HELP}.")],
    fs: Annotated[
        float | None, typer.Option(metavar="HZ", help="ECG rate. Default: the record's, or 250.")
    ] = None,
    clock: Annotated[
        float | None, typer.Option(metavar="MHZ", help="Default: the board's, 8.")
    ] = None,
    record: Annotated[
        Path | None,
        typer.Option("--record", metavar="RECORD", help="Measure on this, not simulated signals."),
    ] = None,
    ecg: Ecg = None,
    accel: Accel = None,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="Signal to use. Default: 300 of a record, 60 simulated."),
    ] = None,
    length: Annotated[int, typer.Option(metavar="N", help="Points in a beat's frame.")] = 64,
    components: Annotated[int, typer.Option(metavar="N", help="Of the impact model.")] = 6,
    history: Annotated[float, typer.Option(metavar="S", help="ECG kept for framing.")] = 3,
    source: Source = None,
    portable: Portable = False,
    as_json: Json = False,
) -> None:
    """Measure each stage's cycles, RAM, stack and flash in a board's simulator."""
    from ..io.wfdb_record import Record, Signals
    from ..proof.accel_chain import accel_chain
    from ..proof.ecg_chain import ecg_chain
    from ..target.boards import load_board
    from ..target.budget import measure
    from ..target.firmware import build_core
    from ..target.workload import workload

    chosen = load_board(board)
    if not chosen.clock_mhz:
        raise InputError(f"cycles are not measured on {board}; choose {_BOARD_HELP}")
    clock_mhz = arguments.number(
        "--clock", chosen.clock_mhz if clock is None else clock, 0.001, 1000, " MHz"
    )
    history_s = arguments.number("--history", history, 0.5, 16, " s")
    recorded = Record(record).signals(ecg, accel) if record else Signals(None, None)
    heart, chest, seconds = workload(recorded, fs, seconds)
    cases = ecg_chain("budget", "", heart.values, heart.fs, length, components, history_s)
    cases += accel_chain("budget", "", chest.values, chest.fs)
    with build_core(chosen, source, portable) as firmware:
        result = measure(cases, seconds, firmware, clock_mhz)
    if as_json:
        sources = {"record": record and record.name, "ecg": heart.name, "accel": chest.name}
        print(json.dumps({**sources, "fs_hz": heart.fs, **asdict(result)}, indent=2))
    else:
        _print_budget(
            result,
            f"{seconds:g} s of ECG ({heart.name}) at {heart.fs} Hz, "
            f"and acceleration ({chest.name}) at 50 Hz, 25 Hz for motion",
        )


@contextmanager
def _progress(label: str, total: int) -> Iterator[Callable[[], None]]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=total)
        yield lambda: bar.advance(task)


def _print_verdict(verdict: "Verdict", as_json: bool) -> None:
    if as_json:
        report = {
            "passed": len(verdict.passed),
            "failed": len(verdict.failed),
            "target": verdict.target,
            "kernels": verdict.kernels,
            "failures": verdict.failed,
            "not_fitting": verdict.not_fitting,
        }
        print(json.dumps(report, indent=2))
        return
    for message in verdict.failed.values():
        print(message)
    for name, reason in verdict.not_fitting.items():
        print(f"{name} does not fit: {reason}")
    print(
        f"{verdict.target} with {verdict.kernels} kernels: {len(verdict.passed)} passed, "
        f"{len(verdict.failed)} failed, {len(verdict.not_fitting)} did not fit"
    )


def _print_budget(result: "Budget", signal: str) -> None:
    print(f"{result.board} at {result.clock_mhz:g} MHz ({result.core}), {result.kernels} kernels")
    print(f"{signal}\n")
    row = "{:<19}{:<8}{:>12}{:>13}{:>8}{:>9}{:>9}{:>8}".format
    print(
        row("stage", "per", "mean cycles", "worst cycles", "RAM B", "stack B", "flash B", "CPU %")
    )
    for name, cost in result.stages.items():
        counts = (
            cost.cycles_mean,
            cost.cycles_max,
            cost.ram_bytes,
            cost.stack_bytes,
            cost.flash_bytes,
        )
        print(
            row(name, cost.per, *(f"{count:,.0f}" for count in counts), f"{cost.cpu_percent:.2f}")
        )
    for name, reason in result.not_fitting.items():
        print(f"{name:<19}does not fit: {reason}")
