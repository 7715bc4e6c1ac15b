"""I-V curves from a file as an instrument saved it."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pvnb._arrays import Array
from pvnb._checks import check_number, check_whole
from pvnb.device import Curve
from pvnb.device._curve import MIN_POINTS
from pvnb.device._model import check_temperature
from pvnb.device._units import parse_unit
from pvnb.errors import CodedWarning, InputError, gravest_first, option, warn_about
from pvnb.files._headings import split_unit
from pvnb.files.curves._blocks import Block, find_blocks
from pvnb.files.curves._pairs import Column, bare_pair, named_pairs
from pvnb.files.curves._sweeps import by_direction, by_id, generating_positive
from pvnb.files.tables._delimited import Rows, cell_at, read_tables, transposed
from pvnb.files.tables._text import read_bytes

_FEWEST_TO_FIT = 6
_OVERFLOW = 1e30  # instruments write 9.9e37 for a reading out of range
_UNITS = {"voltage": ("V",), "current": ("A", "A/cm2")}
_BOTH = f"{option('voltage')} and {option('current')}"
_Unit = tuple[str, float]


@dataclass(frozen=True)
class Reading:
    """The options of `read_curves`, checked."""

    voltage: Column = None
    current: Column = None
    voltage_unit: str | None = None
    current_unit: str | None = None
    area_cm2: float | None = None
    cells_in_series: int | None = None
    temp_cell: float | None = None

    def __post_init__(self) -> None:
        for role, example in (("voltage", "V or mV"), ("current", "A, mA, uA or mA/cm2")):
            text = getattr(self, f"{role}_unit")
            if text is not None and (parse_unit(str(text)) or "?")[0] not in _UNITS[role]:
                raise InputError(f"Unknown {option(role + '_unit')} {text!r:.60}. Give one such as {example}.")
        if self.area_cm2 is not None:
            check_number("area_cm2", self.area_cm2, 0, above=True)
        if self.cells_in_series is not None:
            check_whole("cells_in_series", self.cells_in_series)
        if self.temp_cell is not None:
            check_temperature(self.temp_cell)


def read_curves(
    path: str | os.PathLike[str],
    *,
    voltage: Column = None,
    current: Column = None,
    voltage_unit: str | None = None,
    current_unit: str | None = None,
    area_cm2: float | None = None,
    cells_in_series: int | None = None,
    temp_cell: float | None = None,
) -> list[Curve]:
    """Every I-V curve in a text or xlsx file of up to 50 MB, in V and A (or A/cm2), generated current positive.

    Each curve's `source` says which columns and units it came from. What had to be assumed or left out is a warning.
    `voltage` and `current` choose columns, by heading or by number from 0. The two units, such as "mA/cm2", override
    the file's. `area_cm2` turns a current density into a current. The cell count defaults to 1, and `temp_cell` to 25.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the path of a file, not {path!r:.60}.")
    reading = Reading(voltage, current, voltage_unit, current_unit, area_cm2, cells_in_series, temp_cell)
    curves, doubts = curves_in(read_bytes(Path(path)), Path(path).name, reading)
    warn_about(Path(path).name, doubts)
    return curves


def curves_in(content: bytes, name: str, reading: Reading) -> tuple[list[Curve], list[CodedWarning]]:
    """The curves of a file's content, and the warnings."""
    sheets = read_tables(content, name)
    reader = _Reader(reading)
    found = {title: list(reader.curves(rows)) for title, rows in sheets.items()}
    found = {title: curves for title, curves in found.items() if curves}
    curves = [(title if len(found) > 1 else "", curve) for title, sheet in found.items() for curve in sheet]
    longest = max([len(curve.voltage) for _, curve in curves], default=reader.longest_left_out)
    if not longest:
        raise _no_curve(name, sheets, reading)
    if longest < _FEWEST_TO_FIT:
        raise InputError(f"{name} has too few points: {longest}, and a fit needs {_FEWEST_TO_FIT}. Measure more.")
    names: dict[str, int] = {}
    for title, curve in curves:
        label = " ".join(f"{title} {curve.name}".split()) if len(curves) > 1 else ""
        label = label or Path(name).stem
        names[label] = names.get(label, 0) + 1
        vars(curve)["name"] = label if names[label] == 1 else f"{label} ({names[label]})"
    return [curve for _, curve in curves], gravest_first(reader.doubts)


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.doubts: list[CodedWarning] = []
        self.longest_left_out = 0

    def curves(self, table: Rows) -> Iterator[Curve]:
        choice = self._reading.voltage, self._reading.current
        blocks = find_blocks(table)
        paired = [(block, pairs) for block in blocks if (pairs := named_pairs(block, *choice))]
        if not paired:
            paired = [(block, pairs) for block in _blocks_in_rows(table) if (pairs := named_pairs(block, *choice))]
        if not paired and choice == (None, None):
            paired = [(block, pairs) for block in blocks if (pairs := bare_pair(block))]
            if paired:
                v, i = paired[0][1][0]
                self._doubt(
                    "columns",
                    f"No heading names the columns, so column {v} is taken as the voltage and column {i} as the "
                    f"current. If not, pass {_BOTH}.",
                )
        self._stated = list(_short_circuit_values(table))
        for block, pairs in paired:
            for pair in pairs:
                labels = [block.title if len(paired) > 1 else "", self._label(block, pair) if len(pairs) > 1 else ""]
                yield from self._of_pair(block, pair, " ".join(labels))

    def _doubt(self, code: str, text: str) -> None:
        self.doubts.append(CodedWarning(code, text))

    def _label(self, block: Block, pair: tuple[int, int]) -> str:
        voltage, current = map(block.heading, pair)
        return current.label or voltage.label or f"column {pair[1]}"

    def _of_pair(self, block: Block, pair: tuple[int, int], label: str) -> Iterator[Curve]:
        voltage, current = (block.columns[column] for column in pair)
        valid = (np.abs(voltage) < _OVERFLOW) & (np.abs(current) < _OVERFLOW)
        rows = np.flatnonzero(valid)
        self._report_gaps(block, pair, valid)
        if not len(rows):
            return
        voltage, current = voltage[rows], current[rows]
        (_, volts), voltage_source = self._unit(block, pair[0], "voltage", None)
        at_zero = abs(current[np.abs(voltage).argmin()])
        summary = next(((unit, text) for isc, unit, text in self._stated if abs(isc - at_zero) < 0.03 * isc), None)
        (unit, amperes), current_source = self._unit(block, pair[1], "current", summary)
        source = f"voltage from {voltage_source}, current from {current_source}"
        if self._reading.area_cm2 and unit == "A":
            self._doubt(
                "option_unused",
                f"{option('area_cm2')} is not used: the current is no density. "
                f"If it is one, pass {option('current_unit')}.",
            )
        elif self._reading.area_cm2:
            unit, amperes, source = (
                "A",
                amperes * self._reading.area_cm2,
                f"{source} times {self._reading.area_cm2:g} cm2",
            )
        for name, places in by_id(block, rows, voltage, set(pair)).items():
            for direction, piece in by_direction(voltage[places]).items():
                kept, full_name = places[piece], f"{label} {name} {direction}"
                if len(kept) < MIN_POINTS:
                    self.longest_left_out = max(self.longest_left_out, len(kept))
                    self._doubt(
                        "left_out",
                        f"The {len(kept)} points from line {block.lines[rows[kept[0]]]} on are too few for a curve, "
                        "and are left out.",
                    )
                    continue
                *points, signs = generating_positive(voltage[kept] * volts, current[kept] * amperes)
                yield Curve(
                    points[0],
                    points[1],
                    cells_in_series=self._reading.cells_in_series or 1,
                    temp_cell=25 if self._reading.temp_cell is None else self._reading.temp_cell,
                    name=full_name,
                    current_unit=unit,
                    source=f"{source}; {signs}" if signs else source,
                )

    def _report_gaps(self, block: Block, pair: tuple[int, int], valid: Array) -> None:
        """Rows without two numbers. A column that merely ends before its neighbour has lost nothing."""
        last = np.flatnonzero(valid).max(initial=-1)
        lines = []
        for row in np.flatnonzero(~valid).tolist():
            cells = [cell_at(block.rows[row], column) for column in pair]
            ended = row > last and (
                cells[1] == "" and row + 1 < len(valid) or not any(isinstance(cell, float) for cell in cells)
            )
            if not ended and cells != ["", ""]:
                lines.append(str(block.lines[row]))
        if lines:
            listed = ", ".join(lines[:5]) + f" and {len(lines) - 5} more" * (len(lines) > 5)
            self._doubt("left_out", f"Left out, for want of a usable voltage and current: line {listed}.")

    def _unit(self, block: Block, column: int, role: str, summary: tuple[_Unit, str] | None) -> tuple[_Unit, str]:
        heading, given = block.heading(column), getattr(self._reading, f"{role}_unit")
        where = f"{heading.text!r}" if heading.text else f"column {column}"
        if given and (unit := parse_unit(given)):
            if heading.unit and heading.unit != unit:
                self._doubt("units", f"{option(role + '_unit')} = {given} overrides the unit in the heading {where}.")
            return unit, f"{where} in {given}, as given"
        if heading.unreadable_unit or (heading.unit and heading.unit[0] not in _UNITS[role]):
            raise InputError(
                f"The unit in the heading {where} is no {role} unit that pvnb knows. Pass {option(role + '_unit')}."
            )
        if heading.unit:
            return heading.unit, where
        if summary:
            return summary[0], f"{where} in {summary[1]}, as the file's short-circuit value shows"
        plain = _UNITS[role][0]
        self._doubt(
            "units", f"The {role} has no unit, so {plain} is assumed. If that is wrong, pass {option(role + '_unit')}."
        )
        return (plain, 1.0), f"{where} in {plain}, assumed"


def _short_circuit_values(table: Rows) -> Iterator[tuple[float, _Unit, str]]:
    """The numbers beside each label such as "Jsc (mA/cm²)", with its unit."""
    rows = table[:200] + table[200:][-100:]
    for row, below in zip(rows, [*rows[1:], []]):
        for column, cell in enumerate(row):
            if isinstance(cell, str) and re.match(r"(?i)\W*[ij]_?sc(?![a-z])", cell):
                text = split_unit(cell)[1]
                if (unit := parse_unit(text)) and unit[0] in _UNITS["current"]:
                    near = [*row[max(0, column - 1) : column + 2], cell_at(below, column)]
                    yield from ((abs(value), unit, text) for value in near if isinstance(value, float))


def _blocks_in_rows(table: Rows) -> Iterator[Block]:
    """Curves written across: a row of voltages, then one of currents, with or without a name in front."""
    for line, (first, second) in enumerate(zip(table, table[1:]), 1):
        if len(first) <= _FEWEST_TO_FIT + 1 or len(second) <= _FEWEST_TO_FIT + 1:
            continue
        numbers = [[cell for cell in row if isinstance(cell, float)] for row in (first, second)]
        if len(numbers[0]) != len(numbers[1]) or len(numbers[0]) < _FEWEST_TO_FIT:
            continue
        voltage, current = np.array(numbers)
        named = isinstance(first[0], str) and isinstance(second[0], str)
        falls = (
            np.mean(np.diff(voltage) > 0) > 0.7
            and current[0] > 0.8 * current.max() > 2 * current[-1]
            and 0 < 2 * voltage[0] + voltage[-1] < 1.5 * voltage.max()
        )
        if named or falls:
            above: Rows = [[first[0], second[0]]] if named else [["voltage", "current"]]
            yield Block(f"line {line}", above, transposed(numbers), [line] * len(voltage))  # type: ignore[arg-type]


def _no_curve(name: str, sheets: dict[str, Rows], reading: Reading) -> InputError:
    blocks = [block for rows in sheets.values() for block in find_blocks(rows) if len(block.columns) > 1]
    if not blocks:
        return InputError(
            f"{name} holds no I-V curve: it has no two columns of numbers. Give a table of voltages and currents."
        )
    block = max(blocks, key=lambda block: len(block.rows))
    columns = ", ".join(
        f"{column} {block.heading(column).text!r:.40}".removesuffix(" ''") for column in list(block.columns)[:20]
    )
    chosen = [f"{option(role)} = {value!r}" for role in _UNITS if (value := getattr(reading, role)) is not None]
    cause = (
        f"has no curve with {' and '.join(chosen)}"
        if chosen
        else "has no columns that are plainly a voltage and a current"
    )
    return InputError(f"{name} {cause}. Its columns of numbers are {columns}. Pass {_BOTH}, by heading or number.")
