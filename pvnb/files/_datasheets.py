"""A table of datasheets, under the usual spellings of its headings."""

import os
import re
from pathlib import Path

import pandas as pd

from pvnb.device._datasheet import COEFFICIENTS, REQUIRED
from pvnb.errors import CodedWarning, InputError, warn_about
from pvnb.files._headings import split_unit
from pvnb.files.tables._delimited import Rows, cell_at, cell_text, read_tables, transposed
from pvnb.files.tables._numbers import Cell
from pvnb.files.tables._text import read_bytes

_VOC, _ISC = "([vu]oc|opencircuitvoltage)", "(isc|shortcircuitcurrent)"
_PEAK, _AT_PEAK = "(mpp?|pm|max|pmax)", "(max(imum)?power(point)?|mpp|pmax)"
_SLOPE = "(temp(erature)?coeff?(icient)?(of)?|t[ck]|mu)"
_SPELLINGS = {
    "name": "name|module(name)?|model|type|product|id",
    "v_oc": f"{_VOC}o?|opencircuitvoltagevoc",
    "i_sc": f"{_ISC}o?|shortcircuitcurrentisc",
    "v_mp": f"[vu]{_PEAK}o?|(voltageat{_AT_PEAK}|{_AT_PEAK}voltage)(vmpp?)?",
    "i_mp": f"i{_PEAK}o?|(currentat{_AT_PEAK}|{_AT_PEAK}current)(impp?)?",
    "cells_in_series": "(n|no|num|number|numberof|noof|series)?cells(inseries|series)?|ns|ncels|cellcount",
    "alpha_sc": f"(alpha|α)(i?sc)?|ki|{_SLOPE}{_ISC}|{_ISC}{_SLOPE}",
    "beta_voc": f"(beta|β)(v?oc)?|kv|{_SLOPE}{_VOC}|{_VOC}{_SLOPE}",
    "gamma_pmp": f"(gamma|γ)(r|pdc|p?{_PEAK})?|kp|{_SLOPE}p{_PEAK}|p{_PEAK}{_SLOPE}",
}
_UNIT_ROW = re.compile(r"(?i)units?|\[0\]")  # SAM's library has one of each


def read_datasheets(path: str | os.PathLike[str]) -> pd.DataFrame:
    """A text or xlsx table of modules, with the columns that `fit_datasheets` takes.

    A value whose heading has a unit comes back as text with that unit, so that a bad one fails only its own row.
    """
    table, doubts = datasheets_in(Path(path))
    warn_about(Path(path).name, doubts)
    return table


def datasheets_in(path: Path) -> tuple[pd.DataFrame, list[CodedWarning]]:
    modules: list[dict[str, Cell | None]] = []
    doubts: list[CodedWarning] = []
    for rows in read_tables(read_bytes(path), path.name).values():
        modules += _modules(rows, path.name, doubts) or _modules(transposed(rows), path.name, doubts)
    if not modules:
        raise InputError(
            f"{path.name} holds no datasheet. "
            "Give a table with the headings Voc, Isc, Vmp, Imp and cells, and a row per module."
        )
    return pd.DataFrame(modules, columns=["name", *REQUIRED, *COEFFICIENTS]), doubts


def _meaning(cell: Cell) -> tuple[str, str]:
    """The column's name in `Datasheet` or "", and its unit."""
    name, unit = split_unit(cell_text(cell))
    if not unit and (found := re.search(r"[(\[]([^)\]]*[/%][^)\]]*)[)\]]", name)):
        name, unit = name[: found.start()], found[1]  # unknown, and so refused with the row
    plain = re.sub(r"(at)?(ref|stc)$|^stc", "", re.sub(r"[\W_]", "", name.lower()))
    return next((key for key, pattern in _SPELLINGS.items() if re.fullmatch(pattern, plain)), ""), unit


def _modules(rows: Rows, file: str, doubts: list[CodedWarning]) -> list[dict[str, Cell | None]]:
    for start in range(min(len(rows), 200)):
        heading = rows[start]
        meanings = {column: meaning for column, cell in enumerate(heading) if (meaning := _meaning(cell))[0]}
        if sum(key in REQUIRED for key, _ in meanings.values()) >= 3:
            break
    else:
        return []
    columns: dict[str, int] = {}
    for column, (key, _) in meanings.items():
        if columns.setdefault(key, column) != column and key != "name":
            raise InputError(
                f"In {file}, both {heading[columns[key]]!r} and {heading[column]!r} could be {key}. Remove one."
            )
    if missing := [key for key in REQUIRED if key not in columns]:
        raise InputError(f"{file} has no column for {', '.join(missing)}. Add one under that name.")
    unread = [
        repr(cell)
        for column, cell in enumerate(heading)
        if column not in meanings and re.search(r"(?i)coeff|alpha|beta|gamma|/\s*°?[CK]\b", cell_text(cell))
    ]
    if unread and not set(COEFFICIENTS) <= set(columns):
        text = f"Not read: {', '.join(unread)}. Name the coefficients {', '.join(COEFFICIENTS)}."
        doubts.append(CodedWarning("left_out", text))

    units = {key: meanings[column][1] for key, column in columns.items() if key != "name"}
    modules: list[dict[str, Cell | None]] = []
    for line, row in enumerate(rows[start + 1 :], start + 2):
        cells = {key: cell_at(row, column) for key, column in columns.items()}
        stated = {key: split_unit(cell_text(cells[key])) for key in units if isinstance(cells[key], str)}
        only_units = {key: unit for key, (name, unit) in stated.items() if unit and not name}
        if len(only_units) > 1 or (not modules and row and _UNIT_ROW.fullmatch(cell_text(row[0]))):
            units |= only_units
        elif row and cell_text(row[0]).lower() in ("total", "sum"):
            doubts.append(CodedWarning("left_out", f"Line {line} is a total, and is left out."))
        elif row != heading and (
            sum(cell != "" for cell in cells.values()) > 1 or "name" in cells and _is_name_alone(cells["name"])
        ):
            values = {key: _with_unit(cells[key], unit) for key, unit in units.items()}
            modules.append({"name": cell_text(cells.get("name", "")) or f"line {line}"} | values)
    return modules


def _is_name_alone(cell: Cell) -> bool:
    return cell != "" and cell_text(cell)[0].isalnum()


def _with_unit(cell: Cell, unit: str) -> Cell | None:
    if isinstance(cell, str):
        return None if cell.lower() in ("", "-", "n/a", "na", "nan", "#n/a", "null") else cell
    return f"{cell!r} {unit}" if unit not in ("", "V", "A") else cell
