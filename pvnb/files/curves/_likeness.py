"""Whether two columns of numbers run like an I-V curve, whatever their headings say."""

from typing import Literal

import numpy as np

from pvnb._arrays import Array
from pvnb.fitting.curve._faults import median_of_three

Shape = Literal["knee", "line", "flat", "noise", "none"]

OVERFLOW = 1e30  # instruments write 9.9e37 for a reading out of range
_MOST_POINTS, _STEPS = 2000, 30


def usable(voltage: Array, current: Array) -> Array:
    return (np.abs(voltage) < OVERFLOW) & (np.abs(current) < OVERFLOW)


def outline(voltage: Array, current: Array) -> tuple[Array, Array]:
    """A sweep in order of voltage, without stray points, and of modest length."""
    kept = np.flatnonzero(usable(voltage, current) & ((voltage != 0) | (current != 0)))
    kept = kept[:: 1 + len(kept) // _MOST_POINTS]
    order = kept[np.argsort(voltage[kept], kind="stable")]
    return voltage[order], median_of_three(current[order])


def shape_of(voltage: Array, current: Array) -> Shape:
    """A diode's curve runs one way and bends. "noise" is a swept voltage with only scatter around zero current."""
    across, smooth = outline(voltage, current)
    if len(across) < 3 or np.ptp(across) <= 0.3 * np.abs(across).max():
        return "none"
    span = np.ptp(smooth)
    if span <= 0.05 * np.abs(smooth).max():
        return "flat"
    picked = np.linspace(0, len(across) - 1, min(len(across), _STEPS)).astype(int)
    steps = np.diff(smooth[picked])
    rise, fall = steps[steps > 0].sum(), -steps[steps < 0].sum()
    if min(rise, fall) > 0.5 * max(rise, fall) or np.median(np.abs(np.diff(smooth))) > 0.4 * span:
        moves = np.sign(np.diff(voltage[usable(voltage, current)]))
        swept = len(moves) > 4 and abs(moves.sum()) > 0.8 * np.count_nonzero(moves)
        return "none" if not swept else "noise" if abs(smooth.mean()) < 5 * smooth.std() else "flat"
    return "knee" if abs(bend(across, smooth)) > 0.06 else "line"


def bend(across: Array, smooth: Array) -> float:
    """How far an outline, turned to fall, lies above its chord, as a share of its height. A diode's lies above."""
    gap = smooth - np.interp(across, across[[0, -1]], smooth[[0, -1]])
    return float(gap[np.abs(gap).argmax()] / np.ptp(smooth) * np.sign(smooth[0] - smooth[-1]))


def is_even(values: Array) -> bool:
    steps = np.abs(np.diff(values[~np.isnan(values)][:_MOST_POINTS]))
    steps = steps[steps > 0]
    return len(steps) > 1 and bool(np.mean(np.abs(steps - np.median(steps)) < 0.05 * np.median(steps)) > 0.8)


def varies(values: Array) -> bool:
    return bool(np.nanmax(values) > np.nanmin(values))
