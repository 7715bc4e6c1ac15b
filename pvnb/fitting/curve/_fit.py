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
from pvnb.errors import CodedWarning, InputError
from pvnb.fitting._status import Report, with_status
from pvnb.fitting.curve._group_fit import NO_FIT, GroupFit
from pvnb.fitting.curve._scaled_curves import Bounds, checked_bounds
from pvnb.fitting.curve._usable_points import Points, usable_points
from pvnb.fitting.curve._warnings import warnings_of

_LABELS = ["name", "cells_in_series", "temp_cell", "current_unit", "objective"]
_POINTS_AT_ONCE = 20_000  # keeps the arrays in the processor's cache, and memory flat


class CurveFit:
    """What `fit_curve` found. Errors are in the curve's `current_unit`, over the points that were fitted."""

    model: DiodeModel
    objective: str  # what was minimised: as asked, or "log" for a dark curve

    def __init__(self, fits: GroupFit) -> None:
        self._fits, curve = fits, fits.group[0].curve
        self.model = model_of(fits.parameters[0], curve.cells_in_series, curve.temp_cell)
        self.objective = fits.objective

    @cached_property
    def curve(self) -> Curve:
        """The points that were fitted, in order of voltage."""
        first, voltage, current, *_ = self._fits.group[0]
        return first._with(voltage=voltage, current=current)

    @cached_property
    def rmse(self) -> float:
        """Of the solved current."""
        return float(self._fits.score("current")[0])

    @cached_property
    def rmse_residual(self) -> float:
        """Of the equation's residual, as most papers report it."""
        return float(self._fits.score("residual")[0])

    @cached_property
    def objective_value(self) -> float:
        return float(self._fits.score(self.objective)[0])

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """95 % intervals, `low` and `high`, for each parameter. An open one ends at infinity."""
        low, high = self._fits.intervals
        return pd.DataFrame({"low": low[0], "high": high[0]}, pd.Index(self._fits.names, name="parameter"))

    @cached_property
    def warnings(self) -> list[CodedWarning]:
        """Each reason not to take the parameters at face value, the gravest first: a string with a `code`."""
        return warnings_of(self._fits, from_intervals=True)[0]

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
    fits = GroupFit([usable_points(curve, limits.shape[1])], objective, limits)
    if fits.failed[0]:
        raise InputError(NO_FIT)
    return CurveFit(fits)


def fit_curves(
    curves: Iterable[Curve | Sequence[Curve]],
    *,
    diodes: int = 1,
    objective: str = "current",
    bounds: Bounds | None = None,
    intervals: bool = False,
) -> pd.DataFrame:
    """`fit_curve` for many curves at once: a row each, with name, conditions, parameters, errors and key points.

    `status` is "ok", "warning" or "failed", `message` says why, and `codes` has the warnings' codes.
    A curve that fails stops nothing.
    `intervals` adds the columns `<parameter>_low` and `<parameter>_high`, and takes several times as long.
    """
    return with_status(*fit_each(curves, diodes=diodes, objective=objective, bounds=bounds, intervals=intervals))


def fit_each(
    curves: Iterable[Curve | Sequence[Curve]], *, diodes: int, objective: str, bounds: Bounds | None, intervals: bool
) -> tuple[pd.DataFrame, list[Report]]:
    limits = checked_options(diodes, objective, bounds)
    if isinstance(curves, str) or not isinstance(curves, Iterable):
        raise InputError(f"Give a list of curves, not {curves!r:.60}. For one curve, use fit_curve.")
    labels = []
    reports: dict[int, Report] = {}
    groups: dict[tuple[int, bool], dict[int, Points]] = defaultdict(dict)
    for row, curve in enumerate(curves):
        first = curve[0] if isinstance(curve, list | tuple) and curve else curve
        labels.append([getattr(first, name, None) for name in _LABELS])
        try:
            points = usable_points(curve, limits.shape[1])
            groups[len(points.voltage), points.dark][row] = points
            labels[row][-1] = "log" if points.dark else objective
        except InputError as error:
            reports[row] = error.message

    columns = _columns(parameter_names(int(diodes)), intervals)
    numbers = np.full((len(labels), len(columns)), np.nan)
    for (length, _), group in groups.items():
        members, at_once = list(group), max(1, _POINTS_AT_ONCE // length // (1 if diodes == 1 else 8))
        for start in range(0, len(members), at_once):
            rows = members[start : start + at_once]
            fits = GroupFit([group[row] for row in rows], objective, limits)
            numbers[rows] = np.where(fits.failed[:, None], np.nan, _numbers(fits, intervals))
            for row, failed, warnings in zip(rows, fits.failed, warnings_of(fits, from_intervals=intervals)):
                reports[row] = NO_FIT if failed else warnings
    table = pd.concat([pd.DataFrame(labels, columns=_LABELS), pd.DataFrame(numbers, columns=columns)], axis=1)
    return table, [reports[row] for row in range(len(labels))]


def row_of(fit: CurveFit) -> pd.DataFrame:
    """As `fit_each` would give it, with intervals."""
    labels = [getattr(fit.curve, name, fit.objective) for name in _LABELS]
    return pd.DataFrame([[*labels, *_numbers(fit._fits, True)[0]]], columns=_LABELS + _columns(fit._fits.names, True))


def _columns(names: list[str], intervals: bool) -> list[str]:
    ends = [f"{name}_{end}" for end in ("low", "high") for name in names if intervals]
    return [*names, "rmse", "rmse_residual", *KeyPoints.__annotations__, *ends]


def checked_options(diodes: int, objective: str, bounds: Bounds | None) -> Array:
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    return checked_bounds(bounds, check_whole("diodes", diodes, 1, MAX_DIODES))


@np.errstate(all="ignore")
def _numbers(fits: GroupFit, intervals: bool) -> Any:
    thermal = np.array([thermal_voltage(p.curve.cells_in_series, p.curve.temp_cell) for p in fits.group])
    key_points = circuit_of(fits.parameters.T, thermal).key_points()
    scores = fits.score("current"), fits.score("residual")
    return np.column_stack([fits.parameters, *scores, *key_points, *(fits.intervals if intervals else ())])
