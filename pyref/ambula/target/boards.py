"""Board descriptions, read from `boards/<name>/board.toml`."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from .. import resources
from ..errors import InputError


@dataclass(frozen=True)
class Board:
    folder: Path
    format: int
    toolchain: str
    core: str
    mcu: str = ""
    clock_mhz: float = 0
    ram_bytes: int = 2**31
    flash_bytes: int = 2**31
    multiplier_address: int = 0

    @property
    def name(self) -> str:
        return self.folder.name


def load_board(name: str) -> Board:
    files = {path.parent.name: path for path in sorted(resources.BOARDS.glob("*/board.toml"))}
    if name.lower() not in files:
        raise InputError(f"there is no board {name!r}; choose from {', '.join(files)}")
    path = files[name.lower()]
    return Board(path.parent, **tomllib.loads(path.read_text(encoding="utf-8")))
