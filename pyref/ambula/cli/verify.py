"""`verify`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .. import resources
from ..errors import InputError
from .options import BOARD_HELP, Accel, Ecg, Json, Portable, Source
from .progress import progress

if TYPE_CHECKING:
    from ..target.verify import Verdict


def verify(
    board: Annotated[
        str | None,
        typer.Option(metavar="B", help=f"{BOARD_HELP}, or host. Default: the cffi module."),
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
    from ..proof.chains import chains_of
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
        return chains_of(record.name, Record(record).signals(ecg, accel))

    if board is None:
        verdict = verify_module(cases())
    else:
        with build_core(load_board(board), source, portable) as firmware:
            chosen = cases()
            with progress(f"Replaying on {board}", len(chosen)) as advance:
                verdict = verify_board(chosen, firmware, advance)
    _print_verdict(verdict, as_json)
    if verdict.failed or not verdict.passed:
        raise typer.Exit(1)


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
