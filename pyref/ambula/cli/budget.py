"""`budget`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .. import arguments
from ..errors import InputError
from .options import BOARD_HELP, Accel, Ecg, Json, Portable, Source

if TYPE_CHECKING:
    from ..target.budget import Budget


def budget(
    board: Annotated[str, typer.Option(metavar="B", help=f"{BOARD_HELP}.")],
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
    from ..proof.chains import chains_of
    from ..target.boards import load_board
    from ..target.budget import measure
    from ..target.firmware import build_core
    from ..target.workload import workload

    chosen = load_board(board)
    if not chosen.clock_mhz:
        raise InputError(f"cycles are not measured on {board}; choose {BOARD_HELP}")
    clock_mhz = arguments.number(
        "--clock", chosen.clock_mhz if clock is None else clock, 0.001, 1000, " MHz"
    )
    history_s = arguments.number("--history", history, 0.5, 16, " s")
    recorded = Record(record).signals(ecg, accel) if record else Signals(None, None)
    heart, chest, seconds = workload(recorded, fs, seconds)
    cases = chains_of("budget", Signals(heart, chest), length, components, history_s)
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
