"""One device's equivalent circuit, with checked parameters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from pvnb._arrays import Array
from pvnb._checks import check_number, check_whole
from pvnb.device._equation import Circuit, thermal_voltage
from pvnb.device._key_points import KeyPoints
from pvnb.device._quantities import (
    Floats,
    Real,
    Volts,
)
from pvnb.device._spice import subcircuit
from pvnb.errors import InputError, option

MAX_DIODES = 3

UNITS = {
    "photocurrent": "A",
    "saturation_current": "A",
    "ideality": "",
    "resistance_series": "ohm",
    "resistance_shunt": "ohm",
}


def parameter_names(diodes: int) -> list[str]:
    """The order of parameters in every vector and table: Iph, each diode's I0 and n, Rs, Rsh."""
    suffixes = ["" if diode == 1 else f"_{diode}" for diode in range(1, diodes + 1)]
    per_diode = [name + suffix for suffix in suffixes for name in ("saturation_current", "ideality")]
    return ["photocurrent", *per_diode, "resistance_series", "resistance_shunt"]


def base_name(parameter: str) -> str:
    """A parameter's name without its diode's number."""
    return parameter.rstrip("_23")


def circuit_of(x: Sequence[Real] | Array, unit_voltage_scale: Volts) -> Circuit:
    """The circuit of parameters in the order of `parameter_names`, given Ns k T / q."""
    return Circuit(x[0], x[1:-2:2], [ideality * unit_voltage_scale for ideality in x[2:-2:2]], x[-2], 1 / x[-1])


def check_temperature(temp_cell: object) -> float:
    temperature = check_number("temp_cell", temp_cell)
    if not -273.15 < temperature <= 250:
        raise InputError(
            f"{option('temp_cell')} is in °C and must lie between -273.15 and 250, not {temperature:g}. Is it in K?"
        )
    return temperature


def finite_array(name: str, values: ArrayLike) -> Array:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, not {values!r:.60}.") from None
    if not np.isfinite(array).all():
        position = np.flatnonzero(~np.isfinite(array))[0]
        raise InputError(f"{name} holds {array.flat[position]} at position {position}. Remove such points first.")
    return array


@dataclass(frozen=True, init=False)
class DiodeModel:
    """A current source with one to three diodes, a shunt resistance and a series resistance.

        I = Iph - sum_k I0_k (exp((V + I Rs) / (n_k Ns k T / q)) - 1) - (V + I Rs) / Rsh

    Currents are in A, resistances in ohm for the whole device (`resistance_shunt` may be infinite), `temp_cell` in
    °C, and `ideality` is per cell. `saturation_current` and `ideality` take a number or one number per diode, and
    read back as tuples. Generated current is positive.
    """

    photocurrent: float
    saturation_current: tuple[float, ...]
    ideality: tuple[float, ...]
    resistance_series: float
    resistance_shunt: float
    cells_in_series: int
    temp_cell: float

    def __init__(
        self,
        photocurrent: float,
        saturation_current: float | Sequence[float],
        ideality: float | Sequence[float],
        resistance_series: float,
        resistance_shunt: float,
        *,
        cells_in_series: int = 1,
        temp_cell: float = 25.0,
    ) -> None:
        saturations = _per_diode("saturation_current", saturation_current, above=False)
        idealities = _per_diode("ideality", ideality, above=True)
        if len(saturations) != len(idealities) or not 1 <= len(idealities) <= MAX_DIODES:
            raise InputError(
                f"Give one saturation_current and one ideality for each of 1 to {MAX_DIODES} diodes, "
                f"not {len(saturations)} and {len(idealities)}."
            )
        no_shunt = isinstance(resistance_shunt, float) and resistance_shunt == math.inf
        if no_shunt and not any(saturations):
            raise InputError("With no shunt, at least one saturation_current must be above 0.")
        vars(self).update(
            photocurrent=check_number("photocurrent", photocurrent, 0),
            saturation_current=saturations,
            ideality=idealities,
            resistance_series=check_number("resistance_series", resistance_series, 0),
            resistance_shunt=math.inf
            if no_shunt
            else check_number("resistance_shunt", resistance_shunt, 0, above=True),
            cells_in_series=check_whole("cells_in_series", cells_in_series),
            temp_cell=check_temperature(temp_cell),
        )

    @property
    def parameters(self) -> dict[str, float]:
        """The five, seven or nine parameters by name; a second diode's end in `_2`."""
        diodes = [value for diode in zip(self.saturation_current, self.ideality) for value in diode]
        values = [self.photocurrent, *diodes, self.resistance_series, self.resistance_shunt]
        return dict(zip(parameter_names(len(self.ideality)), values))

    @property
    def _circuit(self) -> Circuit:
        return circuit_of(list(self.parameters.values()), thermal_voltage(self.cells_in_series, self.temp_cell))

    @overload
    def current(self, voltage: float) -> float: ...
    @overload
    def current(self, voltage: Sequence[float] | Array) -> Floats: ...
    def current(self, voltage: ArrayLike) -> Real:
        """The current in A at a voltage in V: a number for a number, an array for an array."""
        return self._circuit.current(finite_array("voltage", voltage))[()]

    @overload
    def voltage(self, current: float) -> float: ...
    @overload
    def voltage(self, current: Sequence[float] | Array) -> Floats: ...
    def voltage(self, current: ArrayLike) -> Real:
        """The voltage in V at a current in A: a number for a number, an array for an array."""
        voltage = self._circuit.voltage(finite_array("current", current))
        if not np.isfinite(voltage).all():
            limit = self.photocurrent + sum(self.saturation_current)
            raise InputError(f"With an infinite shunt resistance no voltage gives {limit:.9g} A or more. Ask for less.")
        return voltage[()]

    def key_points(self) -> KeyPoints:
        """Isc, Voc, the true maximum power point and the fill factor."""
        return KeyPoints(*map(float, self._circuit.key_points()))

    def to_pvlib(self) -> dict[str, float]:
        """The keywords of `pvlib.pvsystem.singlediode`, which takes one diode."""
        if len(self.ideality) > 1:
            raise InputError("pvlib's singlediode takes one diode. Fit with diodes=1, or use to_spice().")
        return {
            "photocurrent": self.photocurrent,
            "saturation_current": self.saturation_current[0],
            "resistance_series": self.resistance_series,
            "resistance_shunt": self.resistance_shunt,
            "nNsVth": float(self._circuit.voltage_scale[0]),
        }

    def to_spice(self, *, name: str = "pv") -> str:
        """A SPICE `.subckt` with the terminals plus and minus. Use it as `X1 out 0 pv`."""
        return subcircuit(self._circuit, self.temp_cell, name)


def model_of(x: Sequence[float] | Array, cells_in_series: int, temp_cell: float) -> DiodeModel:
    """The model of parameters in the order of `parameter_names`."""
    values = [float(value) for value in x]
    return DiodeModel(
        values[0], values[1:-2:2], values[2:-2:2], *values[-2:], cells_in_series=cells_in_series, temp_cell=temp_cell
    )


def _per_diode(name: str, values: Any, *, above: bool) -> tuple[float, ...]:
    several = isinstance(values, list | tuple) or getattr(values, "ndim", 0) > 0
    return tuple(check_number(name, value, 0, above=above) for value in (values if several else [values]))
