"""The best fit of one measured curve, or of many."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pvnb._arrays import Array
from pvnb._checks import check_whole, unknown
from pvnb.device import Curve, DiodeModel
from pvnb.device._equation import thermal_voltage
from pvnb.device._key_points import KeyPoints
from pvnb.device._misfit import OBJECTIVES
from pvnb.device._model import MAX_DIODES, circuit_of, model_of, parameter_names
from pvnb.errors import InputError
from pvnb.fitting._status import status_of
from pvnb.fitting.curve._group_fit import NO_FIT, Outcome
from pvnb.fitting.curve._scaled_curves import Bounds, checked_bounds
from pvnb.fitting.curve._usable_points import Points, usable_points

_LABELS = ["name", "cells_in_series", "temp_cell", "current_unit", "objective"]
_POINTS_AT_ONCE = 20_000  # keeps the arrays in the processor's cache, and memory flat


class CurveFit:
    """What `fit_curve` found. Errors are in the curve's `current_unit`, over the points that were fitted."""

    model: DiodeModel
    objective: str  # what was minimised: as asked, or "log" for a dark curve

    def __init__(self, outcome: Outcome) -> None:
        self._outcome, curve = outcome, outcome.group[0].curve
        self.model = model_of(outcome.parameters[0], curve.cells_in_series, curve.temp_cell)
        self.objective = outcome.objective

    @cached_property
    def curve(self) -> Curve:
        """The points that were fitted, in order of voltage."""
        first, voltage, current, *_ = self._outcome.group[0]
        return first._with(voltage=voltage, current=current)

    @cached_property
    def rmse(self) -> float:
        """Of the solved current."""
        return float(self._outcome.score("current")[0])

    @cached_property
    def rmse_residual(self) -> float:
        """Of the equation's residual, as most papers report it."""
        return float(self._outcome.score("residual")[0])

    @cached_property
    def objective_value(self) -> float:
        return float(self._outcome.score(self.objective)[0])

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """95 % intervals, `low` and `high`, for each parameter. An open one ends at infinity."""
        low, high = self._outcome.intervals
        return pd.DataFrame({"low": low[0], "high": high[0]}, pd.Index(self._outcome.names, name="parameter"))

    @cached_property
    def warnings(self) -> list[str]:
        """In plain words, each reason not to take the parameters at face value."""
        return self._outcome.warnings(from_intervals=True)[0]

    def __repr__(self) -> str:
        return f"<CurveFit: rmse={self.rmse:.5g}, {self.model!r}>"


def fit_curve(
    curve: Curve | Sequence[Curve], *, diodes: int = 1, objective: str = "current", bounds: Bounds | None = None
) -> CurveFit:
    """The model with one to three diodes that fits a curve best, or repeated sweeps of one device jointly.

    `objective` is "current" (RMSE of the solved current), "residual" (the literature's RMSE) or "absolute" (summed
    absolute residual). A dark curve is fitted without photocurrent, on the logarithm of the current.
    `bounds` maps parameter names to (low, high), as in {"ideality": (1, 2)}; equal ends fix a parameter.
    No start is needed, and the result is deterministic.
    """
    limits = checked_options(diodes, objective, bounds)
    outcome = Outcome([usable_points(curve, limits.shape[1])], objective, limits)
    if outcome.failed[0]:
        raise InputError(NO_FIT)
    return CurveFit(outcome)


def fit_curves(
    curves: Iterable[Curve | Sequence[Curve]],
    *,
    diodes: int = 1,
    objective: str = "current",
    bounds: Bounds | None = None,
    intervals: bool = False,
) -> pd.DataFrame:
    """`fit_curve` for many curves at once: a row each, with name, conditions, parameters, errors and key points.

    `status` is "ok", "warning" or "failed", and `message` says why. A curve that fails stops nothing.
    `intervals` adds the columns `<parameter>_low` and `<parameter>_high`, and takes several times as long.
    """
    limits = checked_options(diodes, objective, bounds)
    if isinstance(curves, str) or not isinstance(curves, Iterable):
        raise InputError(f"Give a list of curves, not {curves!r:.60}. For one curve, use fit_curve.")
    labels, messages = [], {}
    groups: dict[tuple[int, bool], dict[int, Points]] = defaultdict(dict)
    for row, curve in enumerate(curves):
        first = curve[0] if isinstance(curve, list | tuple) and curve else curve
        labels.append([getattr(first, name, None) for name in _LABELS])
        try:
            points = usable_points(curve, limits.shape[1])
            groups[len(points.voltage), points.dark][row] = points
            labels[row][-1] = "log" if points.dark else objective
        except InputError as error:
            messages[row] = "failed", str(error)

    names = parameter_names(int(diodes))
    columns = [*names, "rmse", "rmse_residual", *KeyPoints.__annotations__]
    columns += [f"{name}_{end}" for end in ("low", "high") for name in names if intervals]
    numbers = np.full((len(labels), len(columns)), np.nan)
    for (length, _), group in groups.items():
        members, at_once = list(group), max(1, _POINTS_AT_ONCE // length // (1 if diodes == 1 else 8))
        for start in range(0, len(members), at_once):
            rows = members[start : start + at_once]
            outcome = Outcome([group[row] for row in rows], objective, limits)
            numbers[rows] = np.where(outcome.failed[:, None], np.nan, _numbers(outcome, intervals))
            for row, failed, warnings in zip(rows, outcome.failed, outcome.warnings(from_intervals=intervals)):
                messages[row] = ("failed", NO_FIT) if failed else status_of(warnings)
    verdicts = pd.DataFrame([messages[row] for row in range(len(labels))], columns=["status", "message"])
    return pd.concat([pd.DataFrame(labels, columns=_LABELS), pd.DataFrame(numbers, columns=columns), verdicts], axis=1)


def checked_options(diodes: int, objective: str, bounds: Bounds | None) -> Array:
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    return checked_bounds(bounds, check_whole("diodes", diodes, 1, MAX_DIODES))


@np.errstate(all="ignore")
def _numbers(outcome: Outcome, intervals: bool) -> Any:
    thermal = np.array([thermal_voltage(p.curve.cells_in_series, p.curve.temp_cell) for p in outcome.group])
    key_points = circuit_of(outcome.parameters.T, thermal).key_points()
    scores = outcome.score("current"), outcome.score("residual")
    return np.column_stack([outcome.parameters, *scores, *key_points, *(outcome.intervals if intervals else ())])
