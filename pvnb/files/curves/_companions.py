"""Recognise a column that merely restates or accompanies a curve."""

import numpy as np

from pvnb._arrays import Array
from pvnb.files._headings import words
from pvnb.files.curves._blocks import Block
from pvnb.files.curves._likeness import OVERFLOW, varies
from pvnb.files.curves._stated import Stated

Pair = tuple[int, int]  # the columns of a voltage and a current

_MODEL = {"model", "modeled", "modelled", "sim", "simulated", "calc", "calculated", "theory", "theoretical", "smoothed"}
_LOSS = {"rec", "recomb", "recombination", "gen", "generation", "srh", "auger", "bulk", "jbulk", "jrec", "jgen", "loss"}
_MARKS = {"the instrument's model": _MODEL, "a loss term": _LOSS, "light minus dark": {"jph", "iph"}}
_MOST_ROWS, _MOST_COMPARED = 300, 8


def without_companions(block: Block, pairs: list[Pair], stated: Stated) -> tuple[list[Pair], dict[int, str]]:
    """The pairs that are curves of their own, and what each other current is."""
    if len(pairs) < 2:
        return pairs, {}
    every = 1 + len(block.lines) // _MOST_ROWS
    values = {c: _finite(block.columns[c][::every]) for pair in pairs for c in pair}
    skipped: dict[int, str] = {}
    for kind, marks in _MARKS.items():
        marked = [i for _, i in pairs if marks & set(words(block.heading(i).name))]
        if len({*marked, *skipped}) < len(pairs):
            skipped |= dict.fromkeys(marked, kind)
    for _, i in pairs:
        if not varies(block.columns[i]):
            skipped[i] = "constant" if values[i].any() else "empty"
    for place, (_, i) in enumerate(pairs):
        near = pairs[max(0, place - _MOST_COMPARED) : place + _MOST_COMPARED]
        for v, other in near:
            if other == i or i in skipped or other in skipped:
                continue
            if kind := _relation(values[i], values[v], values[other]):
                skipped[i] = kind
            elif _gives_way(block, values, (v, other), i, stated):
                skipped[i] = "the same sweep in another unit"
    if "a loss term" in skipped.values():  # a simulator's table has one current, and the rest are its parts
        rest = [i for _, i in pairs if i not in skipped]
        whole = [i for i in rest if values[i].min() < 0 < values[i].max()] or rest
        skipped |= {i: "a loss term" for i in rest if i not in whole}
    kept = [pair for pair in pairs if pair[1] not in skipped]
    swinging = [pair for pair in kept if np.ptp(values[pair[1]]) > 0.05 * np.abs(values[pair[1]]).max()]
    if swinging:
        skipped |= {pair[1]: "a monitor" for pair in kept if pair not in swinging}
    return (swinging or kept or pairs[:1]), skipped


def _finite(values: Array) -> Array:
    return np.where(np.abs(values) < OVERFLOW, values, 0)


def _proportional(first: Array, second: Array, within: float = 1e-4) -> bool:
    return bool((first @ second) ** 2 > (1 - within) * (first @ first) * (second @ second))


def _relation(column: Array, voltage: Array, current: Array) -> str:
    """What `column` is to a curve, if it is computed from it."""
    if column.min() >= 0 and current.min() < 0 < current.max() and _proportional(column, np.abs(current)):
        return "the magnitude"
    if _proportional(column, current):
        return ""
    if _proportional(column, voltage * current) or _proportional(column, np.abs(voltage * current)):
        return "the power"
    if _proportional(column, np.abs(current)):
        return "the magnitude"
    return ""


def _gives_way(block: Block, values: dict[int, Array], pair: Pair, column: int, stated: Stated) -> bool:
    """Whether `column` is the pair's sweep again, as J beside I, and the less useful of the two."""
    one, other = block.heading(column), block.heading(pair[1])
    alike = one.label == other.label or one.is_density != other.is_density
    if one.text == other.text or not alike or not _proportional(values[column], values[pair[1]]):
        return False

    def merit(place: int) -> tuple[bool, bool, bool, int]:
        heading, at_zero = block.heading(place), values[place][np.abs(values[pair[0]]).argmin()]
        confirmed = bool(heading.unit or stated.unit_of_current(abs(at_zero)))
        return bool(heading.unit), confirmed, confirmed or not heading.is_density, -place

    return merit(column) < merit(pair[1])
