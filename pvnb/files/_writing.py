"""Writing files whole or not at all, and tables that a spreadsheet will not execute."""

import os
import re
import uuid
from pathlib import Path

import pandas as pd

_FORMULA = re.compile(r"'*\s*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def write_atomically(path: Path, content: str | bytes) -> None:
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(temporary, "xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if temporary.exists():
            temporary.unlink()


def csv_text(table: pd.DataFrame) -> str:
    """The table without its index. Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    guarded = table.astype(object).map(_guard).rename(columns=_guard)
    return guarded.to_csv(index=False, lineterminator="\n")


def unguard(cell: object) -> object:
    """A cell of `csv_text` as it was before."""
    return cell[1:] if isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell) else cell


def safe_name(text: str) -> str:
    """`text` as a file name that is valid everywhere."""
    return re.sub(r"[^A-Za-z0-9_.=-]+", "_", text).strip("._-=")[:80] or "unnamed"


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell
