"""Which columns of a block are voltages, and which currents belong to them."""

import numpy as np
import pandas as pd

from pvnb._arrays import Array
from pvnb.files._headings import Heading, words
from pvnb.files.curves._blocks import Block

Column = str | int | None

_SET_POINT = {"set", "vset", "setpoint", "control"}


def named_pairs(block: Block, voltage: Column, current: Column) -> list[tuple[int, int]]:
    """(voltage, current) columns, by the user's choice or by the headings."""
    headings = {column: block.heading(column) for column in block.columns}
    voltages, currents = _chosen(headings, voltage, "voltage"), _chosen(headings, current, "current")
    if voltage is None:
        voltages = [column for column in voltages if column not in currents and _varies(block.columns[column])]
        measured = [column for column in voltages if _SET_POINT.isdisjoint(words(headings[column].name))]
        voltages = measured or voltages
    currents = [column for column in currents if column not in voltages]
    if not voltages:
        return []
    if current is None:  # a column such as "series1" counts if it runs like a curve
        unnamed = [column for column, heading in headings.items() if not heading.role and column not in voltages]
        if not currents:
            beside = {c: max((v for v in voltages if v < c), default=voltages[0]) for c in unnamed}
            currents = [c for c in unnamed if runs_like_a_curve(block.columns[beside[c]], block.columns[c])]
    pairs: list[tuple[int, int]] = []
    for column in currents:
        pair = _partner(column, voltages, currents, headings), column
        if not any(pair[0] == shared and _is_restated(block, earlier, column) for shared, earlier in pairs):
            pairs.append(pair)
    return pairs


def bare_pair(block: Block) -> list[tuple[int, int]]:
    """Two columns that nothing names: the voltage comes first, unless only the second moves in even steps."""
    if len(block.columns) != 2 or any(block.heading(c).text.lower() not in ("", "x", "y") for c in block.columns):
        return []
    first, second = block.columns
    if _even(block.columns[second]) and not _even(block.columns[first]):
        first, second = second, first
    return [(first, second)] if runs_like_a_curve(block.columns[first], block.columns[second]) else []


def runs_like_a_curve(voltage: Array, current: Array) -> bool:
    both = ~np.isnan(voltage + current)
    voltage, current = voltage[both], current[both]
    if both.sum() < 3 or not (_varies(voltage) and _varies(current)) or (_even(current) and _even(voltage)):
        return False
    points = pd.DataFrame({"voltage": voltage, "current": current})
    return any(abs(points.corr(method).iloc[0, 1]) > 0.5 for method in ("pearson", "spearman"))


def _chosen(headings: dict[int, Heading], choice: Column, role: str) -> list[int]:
    if choice is None:
        return [column for column, heading in headings.items() if heading.role == role]
    wanted = _plain(str(choice))
    by_name = [c for c, h in headings.items() if wanted in (_plain(h.text), _plain(h.name))]
    by_place = [column for column in headings if str(column) == wanted]
    return by_name or by_place if isinstance(choice, str) else by_place


def _plain(text: str) -> str:
    return "".join(text.lower().split())


def _partner(current: int, voltages: list[int], currents: list[int], headings: dict[int, Heading]) -> int:
    alike = [column for column in voltages if headings[column].label == headings[current].label != ""]
    if len(alike) == 1:
        return alike[0]
    leads = min(voltages) < min(currents)
    candidates = alike or voltages
    return min(candidates, key=lambda column: ((column < current) != leads, abs(column - current)))


def _varies(values: Array) -> bool:
    return bool(np.nanmax(values) > np.nanmin(values))


def _even(values: Array) -> bool:
    steps = np.abs(np.diff(values[~np.isnan(values)]))
    return bool(np.mean(np.abs(steps - np.median(steps)) < 0.02 * np.median(steps)) > 0.8)


def _is_restated(block: Block, *columns: int) -> bool:
    """Whether two columns are one sweep in two units, as J beside I."""
    one, other = map(block.heading, columns)
    first, second = np.nan_to_num([block.columns[column] for column in columns])
    proportional = (first @ second) ** 2 > (1 - 1e-4) * (first @ first) * (second @ second)
    return bool(proportional) and one.label == other.label and one.text != other.text
