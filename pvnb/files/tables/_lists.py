"""Cells that hold a whole list of numbers, as outdoor test stands write a curve."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

import numpy as np

from pvnb._arrays import Array

_FEWEST = 6
_WRAPPING = re.compile(r"np\.float\d+|array|dtype=\w+|[\[\](){}\"']")
_BARE_LIST = re.compile(r'(?<![^,;\t|\n])\[[^\[\]"]{20,}\](?![^,;\t|\n])')


def numbers_in(cell: object) -> list[Array]:
    """The list in a cell; two lists if it holds pairs; none if it is no list of numbers."""
    if not isinstance(cell, str) or len(cell) < 2 * _FEWEST - 1:
        return []
    plain = _WRAPPING.sub(" ", cell)
    plain = plain.replace(",", ".") if re.search("[;|]", plain) else plain
    try:
        values = np.array(re.sub("[,;|]", " ", plain).split(), float)
    except ValueError:
        return []
    if len(values) < _FEWEST:
        return []
    return list(values.reshape(-1, 2).T) if len(values) == 2 * (cell.count("[") + cell.count("(") - 1) else [values]


def rows_with_lists(text: str) -> list[list[str]] | None:
    """The rows, if some separator gives rows of one width with two such lists in them. A list may span lines."""
    start = text[:200_000]
    if max(map(len, start.split("\n", 80)[:80])) < 60 and '"[' not in start:
        return None
    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    for delimiter in ",;\t|":
        try:
            rows = list(itertools.islice(_reader(start, delimiter), 80)) if delimiter in start else []
            first = next((k for k, row in enumerate(rows) if sum(len(numbers_in(cell)) for cell in row) > 1), None)
            if first is not None and any(len(row) == len(rows[first]) for row in rows[:first] + rows[first + 1 :]):
                return [[cell.strip() for cell in row] for row in _reader(text, delimiter)]
        except csv.Error:
            continue
    return None


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    quoted = _BARE_LIST.sub(r'"\g<0>"', text)
    return csv.reader(io.StringIO(quoted), delimiter=delimiter, skipinitialspace=True)
