"""The units of a table's voltages and currents: as given, as headed, as the file's summary shows, or assumed."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pvnb._arrays import Array
from pvnb.device._curve import UNITS_OF, unit_factor
from pvnb.errors import CodedWarning, InputError, option
from pvnb.files._headings import Heading
from pvnb.files.curves._stated import Stated, Unit

_MOST_DENSITY = 1.0  # A/cm²: some twenty suns
_PREFIXES = {1.0: "", 1e-3: "m", 1e-6: "u"}
_MOST_SWEEPS = 30


class Sweep(NamedTuple):
    """In the file's own units, with generated current positive."""

    voltage: Array
    current: Array
    stated: Stated

    @property
    def at_zero(self) -> float:
        near = np.flatnonzero(np.abs(self.voltage) <= np.partition(np.abs(self.voltage), 2)[2])
        return float(np.median(self.current[near]))

    @property
    def v_oc(self) -> float:
        return float(self.voltage[self.current > 0].max(initial=0))


class Found(NamedTuple):
    unit: Unit
    how: str = ""  # for the curve's source
    doubt: CodedWarning | None = None


def unit_for(role: str, heading: Heading, given: str | None, sweeps: Sequence[Sweep]) -> Found:
    """One unit for all `sweeps`, which stand under like headings."""
    name, sweeps = f"{role}_unit", sweeps[:: 1 + len(sweeps) // _MOST_SWEEPS]
    if given:
        unit = unit_factor(role, given)
        text = f"{option(name, given)} overrides the unit in the heading {heading.text!r}."
        overridden = heading.unit and heading.unit != unit
        return Found(unit, f" in {given}, as given", CodedWarning("units", text) if overridden else None)
    may_be_a_name = heading.text == "V" and _shown_by_summary(role, sweeps) == ("V", 1e-3)
    if heading.unit and heading.unit[0] in UNITS_OF[role] and not may_be_a_name:
        return _held_against_physics(heading, sweeps) if role == "current" else Found(heading.unit)
    unreadable = heading.unreadable_unit or heading.unit
    shown = _shown_by_summary(role, sweeps)
    if shown:
        return Found(shown, f" in {_written(shown)}, as the file's own summary shows")
    likely = _likely_density(heading, sweeps) if role == "current" else None
    if unreadable and not (likely and heading.is_density and not re.search("10|e-", heading.text)):
        raise InputError(
            f"The unit in the heading {heading.text!r} is no {role} unit that pvnb knows. Pass {option(name)}."
        )
    unit = likely or (UNITS_OF[role][0], 1.0)
    text = f"The {role} has no {'known ' * bool(unreadable)}unit, so {_written(unit)} is assumed. "
    return Found(
        unit, f" in {_written(unit)}, assumed", CodedWarning("units", f"{text}If that is wrong, pass {option(name)}.")
    )


def _shown_by_summary(role: str, sweeps: Sequence[Sweep]) -> Unit | None:
    for sweep in sweeps:
        if role == "current" and (unit := sweep.stated.unit_of_current(sweep.at_zero)):
            return unit
        for value, (_, factor) in sweep.stated.key_values("v_oc") if role == "voltage" else ():
            for own in (1.0, 1e-3):
                if abs(sweep.v_oc * own / (value * factor) - 1) < 0.1:
                    return "V", own
    return None


def _likely_density(heading: Heading, sweeps: Sequence[Sweep]) -> Unit | None:
    """In one sun a cell gives 1 to 60 mA/cm². Only a silicon wafer, below 0.8 V, gives as many amperes."""
    brightest = max(sweeps, key=lambda sweep: sweep.at_zero)
    i_sc, v_oc = brightest.at_zero, brightest.v_oc
    if heading.is_density:
        return next((("A/cm2", factor) for factor in (1e-3, 1.0) if 0.0005 < i_sc * factor < 0.1), None)
    named = heading.role == "current"
    return ("A/cm2", 1e-3) if not named and (5 if v_oc > 0.8 else 25) < i_sc < 50 and v_oc < 2.2 else None


def _held_against_physics(heading: Heading, sweeps: Sequence[Sweep]) -> Found:
    assert heading.unit
    kind, factor = heading.unit
    i_sc = max(sweep.at_zero for sweep in sweeps) * factor
    concentrated = any((sweep.stated.condition("irradiance")[0] or 0) > 5000 for sweep in sweeps)
    if kind == "A/cm2" and _MOST_DENSITY < i_sc < 100 and factor / 1000 in _PREFIXES and not concentrated:
        unit = kind, factor / 1000
        text = (
            f"By the heading {heading.text!r} the cell gives {i_sc:.3g} A/cm2, which takes hundreds of suns, so "
            f"{_written(unit)} is assumed. For a concentrator cell, pass "
            f"{option('current_unit', _written(heading.unit))}."
        )
        return Found(unit, f" in {_written(unit)}, assumed", CodedWarning("units", text))
    stated = [value * unit[1] for sweep in sweeps for value, unit in sweep.stated.key_values("i_sc") if unit[0] == kind]
    shown = _shown_by_summary("current", sweeps) if stated else None
    if shown and shown[0] == kind and not 0.5 < shown[1] / factor < 2:
        text = (
            f"The file's own short-circuit value is {shown[1] / factor:g} times that of its points. "
            "The points are used. "
            f"If the heading {heading.text!r} is wrong, pass {option('current_unit', _written(shown))}."
        )
        return Found(heading.unit, "", CodedWarning("units", text))
    return Found(heading.unit)


def _written(unit: Unit) -> str:
    prefix = next((prefix for factor, prefix in _PREFIXES.items() if np.isclose(factor, unit[1], atol=0)), None)
    return f"{unit[1]:g} {unit[0]}" if prefix is None else prefix + unit[0]
