"""Any delimited text or xlsx file as rows of numbers and texts. Curves and datasheets are both read through this."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from pvnb.errors import InputError
from pvnb.files.tables._numbers import Cell, looks_numeric, with_numbers
from pvnb.files.tables._text import MAX_BYTES, decode

Rows = list[list[Cell]]

_DELIMITERS = "\t;|, "  # where two fit, the earlier is right: "0,5;1,5" has semicolons
_MAX_CELLS = 10_000_000
_WITH_UNIT = re.compile(r"\s*(?:[mµμunk]?[AV]|%)[^\s,;]*$")
_WORD = re.compile(r"""(?:"[^"]*"|\([^)]*\)|\[[^\]]*\]|\S)+""")


def read_tables(content: bytes, name: str) -> dict[str, Rows]:
    """Each sheet by its name; a text file has one, named "". Row k is line k + 1, and an empty cell is ""."""
    if content.startswith(b"PK\x03\x04"):
        return _sheets(content, name)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or encrypted Excel file. Save it as xlsx or CSV.")
    text = decode(content, name)
    lines = text.split("\n")
    sample = lines[:400] + lines[400 :: 1 + len(lines) // 400]
    scores = {delimiter: _numeric_share(sample, delimiter) for delimiter in _DELIMITERS}
    best = max(scores.values())
    delimiter = next(mark for mark in _DELIMITERS if scores[mark] >= (0.8 if mark == "," else 0.6) * best)
    if not scores[delimiter]:
        delimiter = max(_DELIMITERS[:-1], key=text.count)
    if text.count(delimiter) + len(lines) > _MAX_CELLS * (5 if delimiter == " " else 1):
        raise _too_many_cells(name)
    rows = list(_words(lines) if delimiter == " " else _cells(lines, delimiter))
    return {"": with_numbers(rows, name, delimiter == ";")}


def transposed(rows: Rows) -> Rows:
    if len(rows) * max(map(len, rows), default=0) > _MAX_CELLS:
        return []
    return [list(column) for column in itertools.zip_longest(*rows, fillvalue="")]


def cell_at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def cell_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def _numeric_share(lines: list[str], delimiter: str) -> float:
    """How many lines split into two or more numbers, each counted by the share of its cells that are numbers."""
    total = 0.0
    for line in lines:
        cells = [cell for cell in (line.split() if delimiter == " " else next(_cells([line], delimiter))) if cell]
        numbers = sum(looks_numeric(_WITH_UNIT.sub("", cell[:60])) for cell in cells[:50])
        total += numbers / len(cells[:50]) if numbers > 1 else 0
    return total


def _cells(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    done = 0
    for number, line in enumerate(lines):
        if number < done:
            yield []
            continue
        cells = line.split(delimiter)
        if '"' in line:
            # A quoted cell may hold line breaks, but a stray quote (6" wafer) must not swallow the file.
            reader = csv.reader(
                (f"{text} " if text.count('"') % 2 else text for text in lines[number : number + 5]),
                delimiter=delimiter,
                skipinitialspace=True,
            )
            try:
                quoted = next(reader)
                if sum(text.count('"') for text in lines[number : number + reader.line_num]) % 2 == 0:
                    cells, done = quoted, number + reader.line_num
            except csv.Error:
                pass
        yield [cell.strip() for cell in cells]


def _words(lines: list[str]) -> list[list[str]]:
    """Split at white space. A heading may hold spaces, so it is split to match the numbers under it."""
    rows, width = [], 0
    for line in reversed(lines):
        cells = line.split()
        if sum(map(looks_numeric, cells[:4])) > 1:
            width = len(cells)
            cells = _WORD.findall(line) if '"' in line else cells
        else:
            line = line.strip().lstrip("#%!;").strip()
            words = _WORD.findall(line[:5000])
            joined = re.sub(
                r"\0(?=[(\[])|\0(?=(?:/|in)\0)|(?<=\0/)\0|(?<=\0in)\0|\0(?=[Dd]ensity)", " ", "\0".join(words)
            ).split("\0")
            ways = [re.split(r"\s{2,}|\t", line), joined, words, re.split(r"(?<=[)\]])\s+", line)]
            cells = next((way for way in ways if len(way) == width), [line] if line else [])
        rows.append([cell.strip('"') for cell in cells])
    return rows[::-1]


def _sheets(content: bytes, name: str) -> dict[str, Rows]:
    import openpyxl

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 4 * MAX_BYTES:
            raise InputError(f"{name} unpacks to over {4 * MAX_BYTES // 10**6} MB. Split it into smaller files.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return {sheet.title: _sheet_rows(sheet, name) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets whatever its parsers raise pass through
        raise InputError(f"{name} is no readable xlsx file ({error!s:.80}). Save it again as xlsx or CSV.") from None


def _sheet_rows(sheet: Any, name: str) -> Rows:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows, count = [], 0
    for row in sheet.iter_rows():
        rows.append(list(_values(row)))
        if (count := count + len(row) + 1) > _MAX_CELLS:
            raise _too_many_cells(name)
    if count < 2.1 * len(rows) and (text := "\n".join(cell_text(cell_at(row, 0)) for row in rows)).strip():
        return read_tables(text.encode(), name)[""]  # a CSV file that landed in one column
    typed = with_numbers([[cell if isinstance(cell, str) else "" for cell in row] for row in rows], name, False)
    return [[read if isinstance(cell, str) else cell for cell, read in zip(*pair)] for pair in zip(rows, typed)]


def _values(row: Iterable[Any]) -> Iterator[Cell]:
    for cell in row:
        if type(cell.value) not in (int, float):
            yield "" if cell.value is None else str(cell.value).strip()
        else:
            yield f"{100 * cell.value:.15g} %" if "%" in cell.number_format else float(cell.value)


def _too_many_cells(name: str) -> InputError:
    return InputError(f"{name} is over the limit of {_MAX_CELLS:,} cells. Split it into smaller files.")
