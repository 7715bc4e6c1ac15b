"""Curves of one length as arrays, scaled so that a laboratory cell and a string pose the same problem.

Voltages are divided by the highest, and currents by the largest. The search moves in the coordinates
x = (Iph, ln I0, 1 / a, ..., Rs, 1 / Rsh), in which the valley between I0 and the ideality factor is straight.
Arrays have a row for each curve.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pvnb._arrays import Array
from pvnb._checks import check_number, unknown
from pvnb.device._equation import Circuit
from pvnb.device._model import base_name, parameter_names
from pvnb.errors import InputError

Bounds = Mapping[str, Sequence[float]]

_NO_DIODE, _LEAST_FIRST_DIODE = -800.0, -600.0  # ln I0; the first gives exactly 0
# Vmax / a, whatever the cell count. Real devices lie between 5 and 50.
_SHARPNESS = (1.0, 200.0)


class Problem(NamedTuple):
    voltage: Array
    current: Array
    low: Array
    high: Array
    units: Array  # of each parameter

    def rows(self, index: Any) -> "Problem":
        return Problem(*(array[index] for array in self))

    def thinned(self, most: int) -> "Problem":
        """With at most this many points, evenly picked."""
        count = self.voltage.shape[1]
        if count <= most:
            return self
        picked = np.arange(most) * (count - 1) // (most - 1)
        return self._replace(voltage=self.voltage[:, picked], current=self.current[:, picked])

    def with_diodes(self, diodes: int) -> "Problem":
        kept = [*range(2 * diodes + 1), -2, -1]
        return Problem(self.voltage, self.current, self.low[:, kept], self.high[:, kept], self.units[:, kept])

    def parameters(self, x: Array) -> Array:
        """The parameters of `x`, in the order of `parameter_names`."""
        values = x.copy()
        values[:, 1:-2:2] = np.exp(x[:, 1:-2:2])
        values[:, 2::2] = 1 / x[:, 2::2]
        return values * self.units


def circuit_at(x: Array) -> Circuit:
    columns = x.T[:, :, None]
    return Circuit(columns[0], np.exp(columns[1:-2:2]), 1 / columns[2:-2:2], columns[-2], columns[-1])


def checked_bounds(bounds: Bounds | None, diodes: int) -> Array:
    """(low, high) for each parameter; NaN where the user set none. "ideality" holds for every diode."""
    names = parameter_names(diodes)
    limits = np.full((2, len(names)), np.nan)
    if bounds is None:
        return limits
    if not isinstance(bounds, Mapping):
        raise InputError(f"bounds must be a mapping such as {{'ideality': (1, 2)}}, not {bounds!r:.60}.")
    for name in bounds:
        if name not in names:
            raise unknown("parameter in bounds", name, names)
    for place, name in enumerate(names):
        key = name if name in bounds else base_name(name)
        if key in bounds:
            limits[:, place] = _checked_pair(key, bounds[key])
    return limits


def _checked_pair(name: str, pair: Any) -> tuple[float, float]:
    try:
        low, high = pair
    except (TypeError, ValueError):
        raise InputError(f"Give the bounds of {name} as (low, high), not {pair!r:.60}.") from None
    low = 0.0 if low is None else low
    if not (name == "resistance_shunt" and low == high == math.inf):
        low = check_number(f"The lower bound of {name}", low, 0)
    if high is None or high == math.inf:
        return low, math.inf
    positive = low == 0 and base_name(name) in ("ideality", "resistance_shunt")
    return low, check_number(f"The upper bound of {name}", high, low, above=positive)


def pose(voltage: Array, current: Array, thermal: Array, dark: bool, limits: Array) -> Problem:
    """The problem of curves that have one length and are all light or all dark. `thermal` is a column of Ns k T / q."""
    volts, amperes = voltage[:, -1:], np.abs(current).max(axis=1, keepdims=True)
    units = np.empty((len(voltage), limits.shape[1]))
    units[:, :1], units[:, 1:-2:2], units[:, 2:-2:2], units[:, -2:] = amperes, amperes, volts / thermal, volts / amperes

    low, high = np.fmax(limits[0], 0) / units, np.fmin(limits[1], np.inf) / units
    for ends in (low, high):
        ends[:, 1:-2:2] = np.maximum(np.log(ends[:, 1:-2:2]), _NO_DIODE)
    low[:, 1] = np.maximum(low[:, 1], np.minimum(_LEAST_FIRST_DIODE, high[:, 1]))
    low[:, 2::2], high[:, 2::2] = 1 / high[:, 2::2], 1 / low[:, 2::2]
    least, most = low[:, 2:-2:2], high[:, 2:-2:2]
    least[:] = np.where(least > 0, least, np.minimum(_SHARPNESS[0], most))
    most[:] = np.where(most < np.inf, most, np.maximum(_SHARPNESS[1], least))
    if dark:
        low[:, 0] = high[:, 0] = 0
    return Problem(voltage / volts, current / amperes, low, high, units)
