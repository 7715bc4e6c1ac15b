"""A measured I-V curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pvnb._arrays import Array
from pvnb._checks import check_number, check_whole, unknown
from pvnb.device._key_points import KeyPoints, key_points
from pvnb.device._model import check_temperature, finite_array
from pvnb.errors import InputError

MIN_POINTS = 3
MAX_POINTS = 1_000_000
_CURRENT_UNITS = ("A", "A/cm2")
_REACH = 0.15  # how far key points are extrapolated, as a share of the measured range


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Curve:
    """Voltages in V and currents in `current_unit` ("A" or "A/cm2"), generated current positive, in any order."""

    voltage: Array
    current: Array
    cells_in_series: int
    temp_cell: float
    name: str
    current_unit: str
    source: str  # for a curve from a file: what each column was taken to be
    irradiance: float | None

    def __init__(
        self,
        voltage: ArrayLike,
        current: ArrayLike,
        *,
        cells_in_series: int = 1,
        temp_cell: float = 25.0,
        name: str = "curve",
        current_unit: str = "A",
        source: str = "",
        irradiance: float | None = None,
    ) -> None:
        voltages, currents = finite_array("voltage", voltage), finite_array("current", current)
        if voltages.ndim != 1 or voltages.shape != currents.shape:
            raise InputError(
                f"voltage and current must be flat lists of one length, not {voltages.shape} and {currents.shape}."
            )
        if not MIN_POINTS <= len(voltages) <= MAX_POINTS:
            raise InputError(f"A curve takes {MIN_POINTS} to {MAX_POINTS:,} points, not {len(voltages):,}.")
        if current_unit not in _CURRENT_UNITS:
            raise unknown("current_unit", current_unit, _CURRENT_UNITS)
        voltages.flags.writeable = currents.flags.writeable = False
        vars(self).update(
            voltage=voltages,
            current=currents,
            cells_in_series=check_whole("cells_in_series", cells_in_series),
            temp_cell=check_temperature(temp_cell),
            name=str(name),
            current_unit=current_unit,
            source=str(source),
            irradiance=None if irradiance is None else check_number("irradiance", irradiance, 0),
        )

    def __repr__(self) -> str:
        return (
            f"<Curve {self.name!r}: {len(self.voltage)} points in V and {self.current_unit}, "
            f"cells_in_series={self.cells_in_series}, temp_cell={self.temp_cell:g}>"
        )

    def _with(self, **changes: Any) -> "Curve":
        return Curve(**vars(self) | changes)

    def key_points(self) -> KeyPoints:
        """Key points from the measured points alone: Isc and Voc interpolated, Pmp the best point.

        Raises InputError for a sweep that ends far from either axis; a fitted model has key points even then.
        """
        order = np.argsort(self.voltage, kind="stable")
        voltage, current = self.voltage[order], self.current[order]
        if not ((voltage > 0) & (current > 0)).any():
            return key_points(0, 0, 0, 0)
        best = int(np.argmax(np.where(voltage > 0, voltage * current, 0)))
        i_sc = _at_zero(voltage, current, "0 V")
        v_oc = _at_zero(-current[best:], voltage[best:], "open circuit")
        return key_points(i_sc, v_oc, current[best], voltage[best])


def _at_zero(x: Array, y: Array, where: str) -> float:
    """y where a rising x first reaches 0, or else on a straight line through the nearest points."""
    crossings = np.flatnonzero((x[:-1] <= 0) & (x[1:] >= 0) & (x[1:] > x[:-1]))
    if len(crossings):
        pair = slice(crossings[0], crossings[0] + 2)
        return float(np.interp(0, x[pair], y[pair]))
    distance = np.abs(x)
    if np.ptp(x) == 0 or distance.min() > _REACH * distance.max():
        raise InputError(f"The sweep stops too far from {where}. Use fit_curve(curve).model.key_points() instead.")
    near = distance <= max(np.unique(distance)[1], 2 * distance.min())
    return float(np.polyfit(x[near], y[near], 1)[1])
