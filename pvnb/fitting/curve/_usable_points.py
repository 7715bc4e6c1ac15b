"""The points of a curve that a fit uses, in order of voltage, and why others are left out."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pvnb._arrays import Array
from pvnb.device import Curve
from pvnb.errors import CodedWarning, InputError

_FLAT = 5e-4  # clipped currents agree to this share


class Points(NamedTuple):
    curve: Curve  # the first sweep, for its conditions
    voltage: Array
    current: Array
    sweep: Array  # the number of the sweep that each point belongs to
    dark: bool
    notes: list[CodedWarning]


def usable_points(curves: Curve | Sequence[Curve], parameters: int) -> Points:
    sweeps = [_of_one(curve) for curve in _as_sweeps(curves)]
    points = sweeps[0] if len(sweeps) == 1 else _joined(sweeps)
    distinct = np.count_nonzero(points.voltage[1:] != points.voltage[:-1]) + 1
    if distinct <= parameters:
        raise InputError(
            f"Too few points: {parameters} parameters need at least {parameters + 1} different voltages, and only "
            f"{min(distinct, len(points.voltage))} are usable. Measure more points. {' '.join(points.notes)}".strip()
        )
    return points


def is_dark(voltage: Array, current: Array) -> bool:
    """Whether the device generates nothing beyond an offset or noise, for points in order of voltage."""
    first = voltage.searchsorted(0, "right")
    generating = np.flatnonzero(current[first:] > 0)
    if not len(generating):
        return first == 0 or voltage[first - 1] < 0 or current[first - 1] <= -0.05 * current.min()
    before = current[first : first + generating[-1] + 1]
    share = before.max() / max(-current.min(), before.max())
    if share > 0.05:
        return False
    return bool(
        share < 1e-5 or len(generating) < 0.75 * len(before) or voltage[first + generating[-1]] < 0.05 * voltage[-1]
    )


def _as_sweeps(curves: Curve | Sequence[Curve]) -> Sequence[Curve]:
    sweeps: list[Any] = list(curves) if isinstance(curves, list | tuple) else [curves]
    if not sweeps or not all(isinstance(sweep, Curve) for sweep in sweeps):
        raise InputError(
            f"Give a Curve, or a list of sweeps of one device, not {curves!r:.60}. For a file, use read_curves."
        )
    return sweeps


def _of_one(curve: Curve) -> Points:
    order = np.lexsort((-curve.current, curve.voltage))
    voltage, current, notes = curve.voltage[order], curve.current[order], []
    if voltage[-1] <= 0 or voltage[0] == voltage[-1]:
        raise InputError(
            "The voltage must sweep through positive values. Check the column, and negate it for swapped leads."
        )
    if (current == current[0]).all():
        raise InputError("The current never changes, so this is no I-V curve. Check the column and the contacts.")
    if rises(voltage, current):
        raise InputError(
            "The current rises with the voltage, but pvnb counts generated current as positive. "
            "Negate the current, or let read_curves do so."
        )
    low, high = _clipped_in_reverse(current), _clipped_forward(voltage, current)
    if low or high:
        level = abs(current[-1] if high else current[0])
        text = f"{low + high} points clipped at the compliance limit, {level:.4g} {curve.current_unit}, are left out."
        notes.append(CodedWarning("clipped", text))
        voltage, current = voltage[low : len(voltage) - high], current[low : len(voltage) - high]
    dark = len(voltage) > 0 and is_dark(voltage, current)
    if dark:
        # The logarithm needs the right sign, which noise or an offset decides in a stretch around 0 V.
        wrong = (voltage * current >= 0) | (np.abs(voltage) < 1e-9 * voltage[-1])
        kept = (voltage > voltage[wrong].max(initial=0)) | (voltage < voltage[wrong].min(initial=0))
        if lost := np.count_nonzero(~kept & (voltage != 0)):
            text = f"{lost} points of this dark curve, lost in noise or offset around 0 V, are left out."
            notes.append(CodedWarning("noise_floor", text))
        voltage, current = voltage[kept], current[kept]
        if not (voltage > 0).any():
            raise InputError(
                "No forward current rises above the noise. Check the contacts, or sweep to a higher voltage."
            )
    return Points(curve, voltage, current, np.zeros(len(voltage), int), dark, notes)


def rises(voltage: Array, current: Array) -> bool:
    """Whether the current grows with the voltage, as it does in the load's sign convention."""
    low, high = current.min(), current.max()
    if low > 0.5 * high or high < 0.5 * low:  # a sweep that ends before the knee may tilt either way in noise
        return bool(high < 0)
    return bool((voltage - voltage.sum() / len(voltage)) @ current > 0)


def _clipped_forward(voltage: Array, current: Array) -> int:
    """The number of last points whose forward current stays level while the voltage rises, which no diode allows."""
    level = current[-1]
    if level >= 0 or abs(current[-2] - level) > -_FLAT * level or -level < 0.05 * current.max():
        return 0
    count = int(np.argmax(np.abs(current[::-1] - level) > -_FLAT * level))
    # A dense sweep has level neighbours too, but across no wider a span than the points before them.
    before = int(np.count_nonzero(current < level * (1 - 11 * _FLAT))) + 1
    span = voltage[-1] - voltage[-count]
    approach = voltage[-count] - voltage[max(-before, -len(voltage))]
    return count if count > 1 and span > 0.4 * approach and span > 1e-3 * voltage[-1] else 0


def _clipped_in_reverse(current: Array) -> int:
    """The number of first points that are level and end in a corner, too sharp for a diode's knee."""
    level = current[0]
    if level <= 0 or np.abs(current[1:3] - level).max() > 0.2 * _FLAT * level:
        return 0
    count = int(np.argmax(np.abs(current - level) > 0.2 * _FLAT * level))
    drops = -np.diff(current[count : count + 3])
    if len(drops) < 2 or not 0 < drops[1] < 3 * drops[0] or drops[0] < 100 * np.ptp(current[:count]):
        return 0
    digits = (current - level) / np.diff(np.unique(current)).min()
    coarsely_rounded = (
        np.abs(digits - np.round(digits)).max() < 0.01 and drops[0] < 20 * np.diff(np.unique(current)).min()
    )
    return 0 if coarsely_rounded else count


def _joined(sweeps: list[Points]) -> Points:
    kinds = {(s.curve.cells_in_series, s.curve.temp_cell, s.curve.current_unit, s.dark) for s in sweeps}
    if len(kinds) > 1:
        raise InputError(
            "Sweeps are fitted jointly only if they share cells_in_series, temp_cell and current_unit, and are all "
            "light or all dark. Use fit_curves to fit each by itself."
        )
    voltage, current = np.concatenate([s.voltage for s in sweeps]), np.concatenate([s.current for s in sweeps])
    number = np.repeat(np.arange(len(sweeps)), [len(s.voltage) for s in sweeps])
    order = np.argsort(voltage, kind="stable")
    notes = list(dict.fromkeys(note for sweep in sweeps for note in sweep.notes))
    return Points(sweeps[0].curve, voltage[order], current[order], number[order], sweeps[0].dark, notes)
