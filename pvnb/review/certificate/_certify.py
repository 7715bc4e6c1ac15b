"""`certify`, and what it returns."""

import decimal
import math
from typing import Any

import numpy as np
import pandas as pd

from pvnb._checks import check_number, unknown
from pvnb.device import Curve
from pvnb.device._equation import thermal_voltage
from pvnb.errors import InputError, option
from pvnb.review.certificate._branching import Branching
from pvnb.review.certificate._problem import Problem, Range

MAX_POINTS = 5_000
MEASURES = {"residual": "a residual RMSE", "absolute": "a summed absolute residual"}
_STEEPEST = 300  # V / a. Beyond it a saturation current may be too small for a float; real devices stay under 50
_OUTWARD = 1e-14  # covers the rounding of k T / q and of the last division


class Certificate:
    """What `certify` proved: no model in the ranges is below `lower_bound`, and one reaches `best`.

    `gap` is their difference over `best`. The ranges are `ideality` and `resistance_series`, with `diodes` None for
    any number; `statement` says it all in words. `parameters` are those of the best model, which may have more diodes
    than a `DiodeModel` takes, and a negative photocurrent. `boxes` has the floor of each piece of the ranges.
    """

    def __init__(self, curve: Curve, objective: str, ideality: Range, series: Range, search: Branching) -> None:
        self.curve, self.objective, self.ideality, self.resistance_series = curve, objective, ideality, series
        self.diodes = 1 if search.one_diode else None
        self._problem, self._boxes, self._circuit = search.problem, search.boxes, search.circuit
        self._thermal = float(thermal_voltage(curve.cells_in_series, curve.temp_cell))
        self.best = search.best / self._problem.per_point
        self.lower_bound = min(float(self.boxes.floor.min()), self.best)
        self.gap = 1 - self.lower_bound / self.best if self.best else 0.0

    @property
    def parameters(self) -> dict[str, float]:
        circuit = self._circuit
        found = {"photocurrent": circuit.photocurrent}
        for number, (scale, saturation) in enumerate(sorted(zip(circuit.voltage_scale, circuit.saturation_current)), 1):
            suffix = f"_{number}" * (number > 1)
            found[f"saturation_current{suffix}"] = saturation
            found[f"ideality{suffix}"] = np.clip(scale / self._thermal, *self.ideality)
        found["resistance_series"] = circuit.resistance_series
        found["resistance_shunt"] = 1 / circuit.conductance_shunt if circuit.conductance_shunt else math.inf
        return {name: float(value) for name, value in found.items()}

    @property
    def boxes(self) -> pd.DataFrame:
        scale = (1 - _OUTWARD) / self._problem.per_point
        rows = [
            (*box.series, *(1 / (b * self._thermal) for b in box.sharpness[::-1]), box.floor * scale)
            for box in self._boxes
        ]
        ends = [f"{name}_{end}" for name in ("resistance_series", "ideality") for end in ("low", "high")]
        return pd.DataFrame(rows, columns=[*ends, "floor"])

    @property
    def statement(self) -> str:
        unit, ohm = self.curve.current_unit, "ohm" if self.curve.current_unit == "A" else "ohm cm2"
        (low, high), (least, most) = self.ideality, self.resistance_series
        return (
            f"No model with {'one diode' if self.diodes else 'any number of diodes'}, ideality {low:g} to {high:g} and "
            f"Rs {least:g} to {most:g} {ohm} has {MEASURES[self.objective]} below {rounded_down(self.lower_bound)} "
            f"{unit}. One reaches {self.best:.5e} {unit}."
        )

    def __repr__(self) -> str:
        return f"<Certificate: {self.statement}>"


def rounded_down(floor: float, digits: int = 6) -> str:
    """A floor as text that is still a floor."""
    return f"{float(decimal.Context(digits, decimal.ROUND_FLOOR).create_decimal(floor)):.{digits - 1}e}"


def certify(
    curve: Curve,
    *,
    objective: str = "residual",
    ideality: tuple[float, float] = (1, 2),
    diodes: int | None = None,
    resistance_series: tuple[float, float] | None = None,
    gap: float = 1e-5,
    seconds: float = 8.0,
) -> Certificate:
    """Prove a floor under the error of every model of a curve, on all its points (at most 5,000).

    `objective` is "residual" (its RMSE) or "absolute" (its summed size). `diodes` is None for any number, or 1.
    Every diode's ideality lies in `ideality`, and Rs in `resistance_series`: by default from 0 to the range of the
    voltage over that of the current, rounded up. Saturation currents and Rsh are any that are not negative, and the
    photocurrent is free. It stops at the relative `gap`, or after `seconds` with the wider gap that it did prove.
    """
    if not isinstance(curve, Curve):
        raise InputError(f"Give one Curve, not {curve!r:.60}. read_curves and load_curve make them.")
    check_objective(objective)
    if diodes is not None and (isinstance(diodes, bool) or diodes != 1):
        raise InputError(
            f"{option('diodes')} must be 1, or None for any number, not {diodes!r:.60}. "
            "The floor for any number holds for two and three as well."
        )
    ideality = checked_range("ideality", ideality, positive=True)
    gap, seconds = check_number("gap", gap, 1e-9, 0.5), check_number("seconds", seconds, 0, above=True)
    sharpness = _sharpness(curve, ideality)
    series = usual_series(curve) if resistance_series is None else resistance_series
    series = checked_range("resistance_series", series, positive=False)
    search = Branching(Problem(curve.voltage, curve.current, objective == "absolute"), diodes == 1, gap)
    search.run(series, sharpness, seconds)
    return Certificate(curve, objective, ideality, series, search)


def usual_series(curve: Curve) -> Range:
    """A circuit's curve is nowhere steeper than 1 / Rs, so with a larger Rs it cannot span the measured currents."""
    chord = float(np.ptp(curve.voltage) / np.ptp(curve.current))
    return 0.0, float(decimal.Context(2, decimal.ROUND_CEILING).create_decimal(chord))


def check_objective(objective: str) -> None:
    if objective == "current":
        raise InputError(
            "The proof does not cover the RMSE of the solved current. "
            f"Use {option('objective', 'residual')} or {option('objective', 'absolute')}."
        )
    if objective not in tuple(MEASURES):
        raise unknown("objective", objective, MEASURES)


def checked_range(name: str, pair: Any, *, positive: bool) -> Range:
    try:
        low, high = pair
    except (TypeError, ValueError):
        raise InputError(f"Give {option(name)} as (low, high), not {pair!r:.60}.") from None
    low, high = check_number(name, low, 0, 1e15, above=positive), check_number(name, high, 0, 1e15)
    if low > high:
        raise InputError(f"Give the lower end of {option(name)} first, not {low:g} and then {high:g}.")
    return low, high


def _sharpness(curve: Curve, ideality: Range) -> Range:
    """The range of 1 / a, for a curve that the proof can take."""
    if len(curve.voltage) > MAX_POINTS:
        raise InputError(f"The proof takes at most {MAX_POINTS:,} points, not {len(curve.voltage):,}. Use fewer.")
    for name, values in (("voltage", curve.voltage), ("current", curve.current)):
        if not (np.abs(values).max() < 1e15 and np.ptp(values) > 1e-15):
            raise InputError(f"The {name} of {curve.name} is constant, or beyond 1e15. Check its column and unit.")
    thermal = float(thermal_voltage(curve.cells_in_series, curve.temp_cell))
    if curve.voltage.max() > _STEEPEST * ideality[0] * thermal:
        raise InputError(
            f"{curve.voltage.max() / curve.cells_in_series:.3g} V a cell is too much for a diode of ideality "
            f"{ideality[0]:g}. Check {option('cells_in_series')}, or raise the lower end of the ideality."
        )
    outward = _OUTWARD * (1 + 273.15 / (curve.temp_cell + 273.15))
    return (1 - outward) / (ideality[1] * thermal), (1 + outward) / (ideality[0] * thermal)
