"""Separate the sweeps that share two columns, and turn each to pvnb's sign convention."""

import numpy as np
import pandas as pd

from pvnb._arrays import Array
from pvnb.files._headings import words
from pvnb.files.curves._blocks import Block
from pvnb.files.tables._delimited import cell_at, cell_text
from pvnb.fitting.curve._usable_points import rises

_ID_WORDS = "id curve sweep scan sample device cell pixel name module direction channel cycle label run"
_FEWEST = 4  # points in a typical piece; with fewer, the points are merely out of order


def by_id(block: Block, rows: Array, voltage: Array, used: set[int]) -> dict[str, Array]:
    """The places in `rows` of each curve that an id column marks; without one, all of them."""
    ids = np.full(len(rows), "", object)
    for column in set(range(len(block.rows[rows[0]]))) - used:
        heading = block.heading(column)
        texts = [cell_at(block.rows[row], column) for row in rows]
        if heading.role in ("voltage", "current") or not 1 < len(set(texts)) <= len(rows) / 2:
            continue
        named = bool(set(_ID_WORDS.split()) & set(words(heading.name)))
        prefix = f"{heading.name} " if column in block.columns and heading.name else ""
        finer = ids + " " + prefix + np.array([cell_text(text) for text in texts], object)
        in_runs = np.count_nonzero(finer[1:] != finer[:-1]) + 1 == len(set(finer))
        ends = pd.Series(voltage).groupby(finer).agg(["min", "max"])
        # Curves cover the same voltages again. A range or status flag only divides one sweep.
        overlapping = (ends["max"] - ends["min"]).sum() > 1.3 * np.ptp(voltage) or (
            named and "" not in texts and len(ends) > 2
        )
        if len(ends) > len(set(ids)) and overlapping and (named or in_runs):
            ids = finer
    places = pd.Series(voltage).groupby(ids, sort=False).indices
    return {name.strip(): places[name] for name in dict.fromkeys(ids)}


def by_direction(voltage: Array) -> dict[str, slice]:
    """A new sweep starts where the voltage turns, or jumps back."""
    steps = np.diff(voltage)
    starts = [0] if (steps >= 0).all() or (steps <= 0).all() else _turns(voltage.tolist(), 0.1 * np.ptp(voltage))
    ends = [*starts[1:], len(voltage)]
    if np.median(np.subtract(ends, starts)) < _FEWEST:
        return {"": slice(None)}
    # A run-up from 0 V into reverse bias, or a last point back at 0 V, is no sweep of its own.
    reach = 0.1 * voltage.max()
    whole = [
        start
        for start, end in zip(starts, ends)
        if end - start >= _FEWEST and (reach <= 0 or voltage[start:end].max() > reach)
    ]
    starts = [0, *whole[1:]]
    pieces = [slice(start, end) for start, end in zip(starts, [*starts[1:], len(voltage)])]
    names = ["forward" if voltage[piece][-1] > voltage[piece][0] else "reverse" for piece in pieces]
    if len(set(names)) < len(names):
        names = [f"sweep {number}" for number in range(1, len(names) + 1)]
    return dict(zip(names if len(names) > 1 else [""], pieces))


def _turns(voltage: list[float], least_travel: float) -> list[int]:
    starts, extreme, place = [0], 0, 0
    while (place := place + 1) < len(voltage):
        origin = voltage[starts[-1]]
        travel, value = voltage[extreme] - origin, voltage[place]
        if abs(travel) > least_travel and (voltage[extreme] - value) / travel > 0.3:
            # Points that linger at the end of a sweep belong to it if a jump follows them.
            jumped = (voltage[place - 1] - value) / travel > 0.3
            extreme = place = place if jumped else extreme + 1
            starts.append(place)
        elif abs(value - origin) > abs(travel):
            extreme = place
    return starts


def generating_positive(voltage: Array, current: Array) -> tuple[Array, Array, str]:
    """The sweep with generated current positive at positive voltages, and which signs were changed for that."""
    flipped = rises(voltage, current)
    current = -current if flipped else current
    # With swapped leads the knee lies at negative voltages, and the current at 0 V is negative.
    at_zero = current[np.abs(voltage).argmin()]
    lit = at_zero < 0.05 * current.min() and -voltage.min() > 0.5 * voltage.max() and current.max() > 0.5 * at_zero
    dark = (
        current.max() > -20 * current.min()
        and abs(at_zero) < 0.01 * current.max()
        and -voltage.min() < 1.5 * voltage.max()
    )
    if voltage.max() <= 0 or lit or dark:
        return -voltage, -current, "voltage negated" if flipped else "voltage and current negated"
    return voltage, current, "current negated" if flipped else ""
