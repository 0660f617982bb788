"""Measures every stage on both large boards, and writes the table into docs/figures.md.

With --check it writes nothing, and exits 1 if the table is out of date.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

PAGE = Path(__file__).resolve().parents[1] / "docs" / "figures.md"
BOARDS = ("atmega1284p", "msp430f6638")
COLUMNS = {
    "cycles_mean": "Mean cycles",
    "cycles_max": "Worst cycles",
    "ram_bytes": "RAM B",
    "stack_bytes": "Stack B",
    "flash_bytes": "Flash B",
}
TABLE = re.compile(r"(?<=<!-- cost table -->\n).*(?=<!-- end of cost table -->)", re.DOTALL)


def costs_on(board: str) -> Any:
    command = [sys.executable, "-m", "ambula", "budget", "--board", board, "--json"]
    return json.loads(subprocess.check_output(command))["stages"]


def table() -> str:
    boards = [costs_on(board) for board in BOARDS]
    lines = [
        f"| Stage | Per | {' | '.join(COLUMNS.values())} |",
        "|---|---|" + "--:|" * len(COLUMNS),
    ]
    for stage, first in boards[0].items():
        cells = (" / ".join(f"{costs[stage][key]:,.0f}" for costs in boards) for key in COLUMNS)
        lines.append(f"| `{stage}` | {first['per']} | {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def main() -> None:
    page = PAGE.read_text()
    current, places = TABLE.subn(table(), page)
    if not places:
        sys.exit(f"{PAGE} has lost the comments that mark its cost table")
    if "--check" not in sys.argv:
        PAGE.write_text(current)
    elif current != page:
        sys.exit(f"the cost table of {PAGE} is out of date: run `make figures`")


if __name__ == "__main__":
    main()
