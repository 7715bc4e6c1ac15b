"""The long, regular middle of a plain table, parsed at once by NumPy."""

from collections.abc import Callable

import numpy as np

from pvnb.errors import InputError
from pvnb.files.tables._rows import Bulk, Rows

_KEPT = 6  # rows at each end, which take the careful way too, and must come out the same
_MOST_AROUND = 500  # lines of prose above and below


def with_bulk(lines: list[str], delimiter: str, careful: Callable[[list[str]], Rows]) -> Rows | None:
    """What `careful` would give, with the middle rows as one `Bulk`. It is None where the middle is not regular."""
    if len(lines) < 5 * _KEPT:
        return None
    separator = None if delimiter == " " else delimiter

    commas = delimiter != "," and "," in lines[len(lines) // 2]

    def pointed(text: str) -> str:
        """With decimal commas, a point could mark thousands, and so must not pass for a number."""
        return text.replace(".", "?").replace(",", ".") if commas else text

    def form(line: str) -> list[bool]:
        return [_is_number(cell) for cell in pointed(line).split(separator)]

    usual = form(lines[len(lines) // 2])
    numeric = [column for column, is_number in enumerate(usual) if is_number]

    def start_of(part: list[str]) -> int | None:
        run = 0
        for place, line in enumerate(part):
            if (run := run + 1 if form(line) == usual else 0) == _KEPT:
                return place + 1 - _KEPT
        return None

    first, after = start_of(lines[:_MOST_AROUND]), start_of(lines[:-_MOST_AROUND:-1])
    if len(numeric) < 2 or first is None or after is None or len(lines) - first - after < 3 * _KEPT:
        return None
    body = lines[first : len(lines) - after]
    text = "" if all(usual) and not commas else "\n".join(body)  # with numbers alone, NumPy checks the form
    if '"' in text or (text and separator and text.count(separator) != (len(usual) - 1) * len(body)):
        return None
    try:
        source = pointed(text).split("\n") if commas else body
        numbers = np.loadtxt(source, delimiter=separator, comments=None, usecols=None if all(usual) else numeric)
        rows = careful([*lines[: first + _KEPT + 1], *lines[len(lines) - after - _KEPT :]])
        ends = [[row[column] for column in numeric] for row in rows[first : first + 2 * _KEPT + 1]]
    except (ValueError, InputError, IndexError):
        return None
    if len(numbers) != len(body) or ends != [*numbers[: _KEPT + 1].tolist(), *numbers[-_KEPT:].tolist()]:
        return None

    def texts(column: int) -> list[str]:
        cells = (line.split(separator) for line in body[_KEPT:-_KEPT])
        return [row[column].strip() if column < len(row) else "" for row in cells]

    rows[first + _KEPT] = Bulk(rows[first + _KEPT], dict(zip(numeric, numbers[_KEPT:-_KEPT].T)), texts)
    return rows


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
