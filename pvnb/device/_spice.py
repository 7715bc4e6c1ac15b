"""A circuit as a SPICE subcircuit."""

import math
import re

from pvnb.device._equation import Circuit, thermal_voltage
from pvnb.errors import InputError

_LEAST_IS = 1e-20  # ngspice raises an IS below 1e-28; the area factor carries the rest


def subcircuit(circuit: Circuit, temp_cell: float, name: str) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(f"A subcircuit's name takes a letter, then letters, digits and _, not {name!r:.60}.")
    junction = "junction" if circuit.resistance_series else "plus"
    lines = [
        f"* A photovoltaic device at {temp_cell:g} C, whatever the simulation's temperature. Written by pvnb.",
        f".subckt {name} plus minus",
        f"Iph minus {junction} DC {circuit.photocurrent!r}",
    ]
    for number, (saturation, scale) in enumerate(zip(circuit.saturation_current, circuit.voltage_scale), 1):
        if saturation:
            stated, emission = max(saturation, _LEAST_IS), scale / thermal_voltage(1, temp_cell)
            lines.append(f"D{number} {junction} minus diode{number} area={saturation / stated!r} temp={temp_cell!r}")
            lines.append(f".model diode{number} D(IS={stated!r} N={emission!r} TNOM={temp_cell!r})")
    if circuit.conductance_shunt and math.isfinite(1 / circuit.conductance_shunt):
        lines.append(f"Rsh {junction} minus {1 / circuit.conductance_shunt!r}")
    if circuit.resistance_series:
        lines.append(f"Rs junction plus {circuit.resistance_series!r}")
    return "\n".join([*lines, f".ends {name}", ""])
