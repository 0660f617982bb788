"""`run` and `demo`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..io.read_options import ReadOptions
from .input_options import RECORD_HELP, reads_recordings
from .options import Engine, Up, parse_up


@reads_recordings()
def run(
    record: Annotated[Path, typer.Argument(help=RECORD_HELP)],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")],
    reading: ReadOptions,
    engine: Engine = "c",
    up: Up = "+x",
    method: Annotated[str, typer.Option(metavar="M", help="covariance or lowrank.")] = "covariance",
    activity_model: Annotated[
        str, typer.Option(metavar="MODEL", help="default, published, or a .json from `train`.")
    ] = "default",
) -> None:
    """Find the beats, impact, activity and motion of a recording, as far as its channels allow."""
    from ..activity_model import ActivityModel
    from ..io.analysis import Options, analyse, save_results
    from ..io.reading import read_for_stages

    shipped = activity_model in ("default", "published")
    options = Options(
        engine,
        method,
        parse_up(up),
        activity_model if shipped else ActivityModel.load(activity_model),
    )
    signals = read_for_stages(record, reading)
    analysis = analyse(record.name, signals, options)
    files = analysis.files
    save_results(out, files)
    _print_summary(analysis.summary)
    print(f"Wrote {', '.join(files)} to {out}")


def demo(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the record and results.")
    ] = None,
    engine: Engine = "c",
) -> None:
    """Run a simulated recording from end to end, and compare with its known truth."""
    from ..io.analysis import save_results
    from ..io.demo import run_demo

    result = run_demo(engine)
    _print_summary(result.analysis.summary)
    score = result.score
    print(
        f"Against the true beats: {score.missed} missed, {score.false} false, "
        f"mean timing error {score.timing_ms:.1f} ms"
    )
    print(f"\n{'part':<8}{'artefact added':>14}{'median impact':>16}   activity")
    for part in result.parts:
        print(f"{part.name:<8}{part.motion_mv:>11.3f} mV{part.impact_mv:>13.3f} mV   {part.label}")
    if out is not None:
        files = result.files()
        save_results(out, files)
        print(f"\nWrote {', '.join(files)} to {out}")


def _print_summary(summary: dict[str, Any]) -> None:
    print("{record}: {duration_s:g} s, {engine} engine".format(**summary))
    if "beats" in summary:
        line = "{ecg_channel} at {fs_hz:g} Hz: {beats} beats, {ectopic_beats} flagged ectopic"
        rate = (
            ", median rate {median_heart_rate_bpm:g} a minute"
            if summary["median_heart_rate_bpm"]
            else ""
        )
        print((line + rate).format(**summary))
    if "activity_s" in summary:
        longest = sorted(summary["activity_s"].items(), key=lambda item: -item[1])
        diary = (
            ", ".join(f"{label} {seconds:.0f} s" for label, seconds in longest) or "no whole window"
        )
        print("{accel_channels} at {accel_fs_hz:g} Hz: ".format(**summary) + diary)
    if agreement := summary.get("impact_against_motion"):
        print(
            "Impact against motion: r = {rho:.2f}, {slope_mv_per_g:.3g} mV for each g".format(
                **agreement
            )
        )
