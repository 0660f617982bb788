"""Writing a set of files so that none is left half-written."""

import os
from collections.abc import Mapping
from pathlib import Path

from .errors import InputError


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """All are written under temporary names first; only then do they replace what was there."""
    drafts: dict[Path, Path] = {}
    try:
        for name, content in files.items():
            path = folder / name
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".{path.name}.{os.getpid()}.part")
            drafts[path].write_bytes(content)
        for path, draft in drafts.items():
            draft.replace(path)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"cannot write to {folder}: a file is in the way of that folder") from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
