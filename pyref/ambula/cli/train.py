"""`train`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import Accel, Json, Up, parse_up

app = typer.Typer(
    help="Fit a model on your own recordings.", no_args_is_help=True, rich_markup_mode=None
)


@app.command()
def activity(
    folder: Annotated[Path, typer.Argument(help="WFDB records and their segments.csv.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the .json, .c and .h go.")],
    name: Annotated[
        str, typer.Option("--name", metavar="NAME", help="Of the files and the C array.")
    ] = "activity_model",
    label: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATTERN=LABEL", help="Translate your labels, or =skip them. Repeatable."
        ),
    ] = None,
    published: Annotated[
        bool, typer.Option("--published", help="One tree on the paper's features.")
    ] = False,
    accel: Accel = None,
    up: Up = "+x",
    as_json: Json = False,
) -> None:
    """Fit the activity classifier, and score it on subjects left out."""
    import json

    from ..activity_model import model_files
    from ..activity_table import STEADY_LABELS
    from ..c_table import check_model_name
    from ..files import write_files
    from ..io.segments import read_clips
    from ..study.activity_training import cross_validate, fit

    check_model_name(name)
    clips = read_clips(folder, label or [], accel, parse_up(up))
    table, subjects = fit(clips, published), len({clip.subject for clip in clips})
    score = cross_validate(clips, published) if subjects > 1 else None
    files = model_files(table, name)
    write_files(out, files)
    if as_json:
        report = {
            "subjects": subjects,
            "table_bytes": len(table),
            "percent_right": score and round(score.percent_right, 2),
            "labels": STEADY_LABELS,
            "confusion": score and score.counts.tolist(),
        }
        print(json.dumps(report))
        return
    if score is None:
        print("Not scored: with one subject, none can be left out.")
    else:
        print(f"{score.percent_right:.2f} % of windows right on {subjects} subjects left out\n")
        row = ("{:<15}" + "{:>10}" * len(STEADY_LABELS)).format
        print(row("truth \\ answer", *STEADY_LABELS))
        for truth, counts in zip(STEADY_LABELS, score.counts, strict=True):
            if counts.any():
                print(row(truth, *counts))
    print(f"\nWrote {', '.join(files)} to {out}; the table takes {len(table)} bytes of flash")
