"""Options that several commands share."""

from typing import Annotated

import typer

Ecg = Annotated[
    str | None,
    typer.Option(
        metavar="CH", help="ECG channel, by name or number. Default: the first named like one."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Engine = Annotated[str, typer.Option(metavar="E", help="c, exact or ideal.")]
