"""Which columns of a block are voltages, and which currents belong to them. The numbers decide, and headings help."""

import numpy as np

from pvnb._arrays import Array
from pvnb.files._headings import Heading, words
from pvnb.files.curves._blocks import Block
from pvnb.files.curves._companions import Pair
from pvnb.files.curves._likeness import bend, is_even, outline, shape_of, usable, varies
from pvnb.files.curves._options import Column
from pvnb.files.curves._signs import generating_positive
from pvnb.files.curves._sweeps import by_direction

_SET_POINT = {"set", "vset", "setpoint", "control"}
_NEIGHBOURS = 6  # on each side, among which a column's partner is sought by the numbers alone


def named_pairs(block: Block, voltage: Column, current: Column) -> list[Pair]:
    """Where the user or a heading names the voltage."""
    headings = {column: block.heading(column) for column in block.columns}
    voltages, currents = _chosen(headings, voltage, "voltage"), _chosen(headings, current, "current")
    if voltage is None:
        voltages = [column for column in voltages if column not in currents and varies(block.columns[column])]
        measured = [column for column in voltages if _SET_POINT.isdisjoint(words(headings[column].name))]
        voltages = measured or voltages
    currents = [column for column in currents if column not in voltages]
    if not voltages:
        return []
    if current is None and not currents:  # a column such as "series1" counts if it runs like a curve
        unnamed = [column for column, heading in headings.items() if not heading.role and column not in voltages]
        beside = {c: max((v for v in voltages if v < c), default=voltages[0]) for c in unnamed}
        shapes = {c: _shape(block, (beside[c], c)) for c in unnamed}
        currents = [c for c in unnamed if shapes[c] == "knee"]
        like = {headings[c].unit for c in currents}  # a dead pixel stands among live ones
        dead = [c for c in unnamed if shapes[c] in ("line", "noise") and headings[c].unit in like and len(currents) > 1]
        currents = sorted([*currents, *(c for c in dead if not is_even(block.columns[c]))])
    return [(_partner(block, column, voltages, currents, headings), column) for column in currents]


def guessed_pairs(block: Block, voltage: Column, current: Column) -> list[Pair]:
    """Where the headings do not help."""
    headings = {column: block.heading(column) for column in block.columns}
    free = [c for c, heading in headings.items() if heading.role != "other" and varies(block.columns[c])]
    voltages = [c for c in free if headings[c].role != "current"] if voltage is None else _chosen(headings, voltage, "")
    currents = [c for c in free if headings[c].role != "voltage"] if current is None else _chosen(headings, current, "")
    near = [(v, i) for i in currents for v in voltages if v != i and (abs(v - i) <= _NEIGHBOURS or v == voltages[0])]
    merits = {pair: merit for pair in near if (merit := _merit(block, pair)) > 0}
    pairs: list[Pair] = []
    for v, i in sorted(merits, key=lambda pair: -merits[pair]):
        if not any(i in taken or v == taken[1] for taken in pairs) and merits[v, i] > max(merits.values()) - 2:
            pairs.append((v, i))
    return sorted(pairs, key=lambda pair: pair[1])


def first_sweep(block: Block, pair: Pair) -> tuple[Array, Array]:
    voltage, current = (block.columns[column] for column in pair)
    kept = usable(voltage, current)
    voltage, current = voltage[kept], current[kept]
    piece = next(iter(by_direction(voltage).values())) if len(voltage) else slice(None)
    return voltage[piece], current[piece]


def _shape(block: Block, pair: Pair) -> str:
    return shape_of(*first_sweep(block, pair))


def _merit(block: Block, pair: Pair) -> float:
    """Above 0 if the pair can be a diode's curve, and the higher the likelier."""
    voltage, current = first_sweep(block, pair)
    if len(voltage) < 3 or shape_of(voltage, current) != "knee":
        return 0
    across, smooth = outline(*generating_positive(voltage, current)[:2])
    at_zero, power = np.interp(0, across, smooth), across * smooth * (across > 0)
    lit = power.max() > 0.3 * at_zero * across[smooth > 0].max(initial=0) > 0 and smooth[-1] < 0.5 * at_zero
    dark = abs(at_zero) < 0.02 * -smooth[-1] and bend(across, smooth) > 0.3
    if bend(across, smooth) < 0.1 or across[0] > 0.3 * across[-1] or not (lit or dark):
        return 0
    # With its axes swapped a lit curve still looks like one, but at its peak a cell has lost more voltage than current.
    peak = power.argmax()
    upright = dark or smooth[peak] / at_zero > across[peak] / across[smooth >= 0].max()
    counting = bool((np.abs(np.diff(voltage)) == 1).all())
    evidence = 2 * (is_even(voltage) - is_even(current)) + 1.5 * upright - 3 * counting + 0.3 * (voltage.min() < 0)
    return 4 + evidence + 0.4 * (pair[0] < pair[1]) + 0.2 / abs(pair[0] - pair[1])


def _chosen(headings: dict[int, Heading], choice: Column, role: str) -> list[int]:
    if choice is None:
        return [column for column, heading in headings.items() if heading.role == role]
    wanted = _plain(str(choice))
    by_name = [c for c, h in headings.items() if wanted in (_plain(h.text), _plain(h.name))]
    by_place = [column for column in headings if str(column) == wanted]
    return by_name or by_place if isinstance(choice, str) else by_place


def _plain(text: str) -> str:
    return "".join(text.lower().split())


def _partner(block: Block, current: int, voltages: list[int], currents: list[int], headings: dict[int, Heading]) -> int:
    alike = [column for column in voltages if headings[column].label == headings[current].label != ""]
    if len(alike or voltages) == 1:
        return (alike or voltages)[0]
    leads = min(voltages) < min(currents)
    ranked = sorted(alike or voltages, key=lambda column: ((column < current) != leads, abs(column - current)))
    # The nearest may be a monitor's voltage, which does not sweep.
    return next((column for column in ranked[:_NEIGHBOURS] if _shape(block, (column, current)) != "none"), ranked[0])
