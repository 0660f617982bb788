"""`run` and `demo`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from .options import Ecg, Engine


def run(
    record: Annotated[Path, typer.Argument(help="A WFDB record, with or without its suffix.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")],
    engine: Engine = "c",
    fs: Annotated[
        float | None, typer.Option(metavar="HZ", help="Overrides the header's rate.")
    ] = None,
    ecg: Ecg = None,
    method: Annotated[str, typer.Option(metavar="M", help="covariance or lowrank.")] = "covariance",
) -> None:
    """Find the beats and the impact signal of a recording."""
    from ..io.analysis import analyse
    from ..io.files import write_files
    from ..io.wfdb_record import Record

    channel = Record(record).ecg_mv(ecg)
    analysis = analyse(
        record.name, channel if fs is None else replace(channel, fs=fs), engine, method
    )
    write_files(out, analysis.files)
    _print_summary(analysis.summary)
    print(f"Wrote {', '.join(analysis.files)} to {out}")


def demo(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the record and results.")
    ] = None,
    engine: Engine = "c",
) -> None:
    """Run a simulated recording from end to end, and compare with its known truth."""
    from ..io.demo import run_demo
    from ..io.files import write_files

    result = run_demo(engine)
    _print_summary(result.analysis.summary)
    score = result.score
    print(
        f"Against the truth: {score.missed} missed, {score.false} false, "
        f"mean timing error {score.timing_ms:.1f} ms"
    )
    print(f"\n{'part':<10}{'motion added':>14}{'median impact':>16}")
    for part in result.parts:
        print(f"{part.name:<10}{part.motion_mv:>11.3f} mV{part.impact_mv:>13.3f} mV")
    if out is not None:
        files = result.files()
        write_files(out, files)
        print(f"\nWrote {', '.join(files)} to {out}")


def _print_summary(summary: dict[str, Any]) -> None:
    print(
        "{record}: channel {ecg_channel}, {duration_s:g} s at {fs_hz:g} Hz, {engine} engine".format(
            **summary
        )
    )
    rate = ", median rate {median_heart_rate_bpm:g} a minute" if summary["beats"] > 1 else ""
    print(("{beats} beats, {ectopic_beats} flagged ectopic" + rate).format(**summary))
