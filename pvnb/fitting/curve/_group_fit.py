"""Fit a group of curves, and say in words what is wrong with each fit."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pvnb._arrays import Array, tight_loop
from pvnb.device._model import parameter_names
from pvnb.fitting._plausible import cell_count_hint, ideality_warning
from pvnb.fitting.curve._intervals import half_widths, interval_ends, white_noise_half_widths
from pvnb.fitting.curve._residuals import errors_and_slopes
from pvnb.fitting.curve._scaled_curves import pose
from pvnb.fitting.curve._search import search
from pvnb.fitting.curve._shape import LEAST_DENT, shape_warning
from pvnb.fitting.curve._usable_points import Points

NO_FIT = "No diode model comes near these points. Check the columns, and any bounds against cells_in_series."
_POOR, _POOR_IN_THE_DARK = 0.01, 0.1  # RMSE over the largest generated current; RMSE of the logarithm


class Outcome:
    """The fits of curves that have one length and are all light or all dark. Arrays have a row for each."""

    @tight_loop()
    def __init__(self, group: Sequence[Points], objective: str, limits: Array) -> None:
        self.group, self.dark, self._limits = group, group[0].dark, limits
        self.objective = "log" if self.dark else objective
        self.names = parameter_names((limits.shape[1] - 3) // 2)
        self.problem = pose(group, limits)
        self._found = search(self.problem, self.objective)
        self._x = self._in_order(self._found.x)
        self.parameters = np.fmin(np.fmax(self.problem.parameters(self._x), limits[0]), limits[1])
        self.failed = ~np.isfinite(self._found.cost)

    @tight_loop()
    def score(self, objective: str) -> Array:
        """In the unit of the current, except for "log"."""
        errors = self._measure(objective)[0]
        value = np.abs(errors).sum(axis=1) if objective == "absolute" else np.sqrt((errors**2).mean(axis=1))
        return value if objective == "log" else value * self.problem.units[:, 0]

    @cached_property
    @tight_loop()
    def intervals(self) -> tuple[Array, Array]:
        widths = np.zeros_like(self._x)
        for row in np.flatnonzero(~self.failed).tolist():
            widths[row] = half_widths(self.problem.rows([row]), self._x[[row]], self.group[row].sweep, self.objective)
        low, high = interval_ends(self.problem, self._x, widths)
        return np.minimum(low, self.parameters), np.maximum(high, self.parameters)

    @tight_loop()
    def warnings(self, *, from_intervals: bool) -> list[list[str]]:
        """`from_intervals` takes the undetermined parameters from the intervals, and not from a quick estimate."""
        problem, x = self.problem, self._x
        errors, slopes = self._measure("log" if self.dark else "current")
        free = problem.low < problem.high
        if from_intervals:
            undetermined = np.isinf(self.intervals[1]) & free
        else:
            undetermined = np.isinf(interval_ends(problem, x, white_noise_half_widths(errors, slopes, free))[1]) & free
        on_bound = ((x <= problem.low) | (x >= problem.high)) & free & slopes.any(axis=2) & np.isfinite(self.parameters)
        relative = errors if self.dark else errors / problem.current.max(axis=1, keepdims=True)
        misfit, spread = np.sqrt((relative**2).mean(axis=1)), np.ptp(relative, axis=1)
        unsupported, held = self._unsupported_diode(errors), on_bound[:, 2:-2:2].any(axis=1)

        texts = []
        for row, points in enumerate(self.group):
            found = list(points.notes)
            if not self.dark and spread[row] > LEAST_DENT:  # a dent is no deeper than a concave model's errors
                found.append(shape_warning(points.voltage, points.current))
            found += [self._poor_fit(misfit[row]), *self._implausible(row, held[row]), unsupported[row]]
            values = zip(self.names, self.parameters[row].tolist(), on_bound[row].tolist())
            found += [f"{name} lies on its bound, {value:.4g}." for name, value, bound in values if bound]
            if names := [name for name, vague in zip(self.names, undetermined[row].tolist()) if vague]:
                found.append(f"The data do not determine {', '.join(names)}: the interval is open.")
            if not self._found.converged[row] and self.objective != "absolute":
                found.append("The search ended in a flat valley before it settled, so a slightly better fit may exist.")
            texts.append([text for text in found if text])
        return texts

    def _measure(self, objective: str) -> tuple[Array, Array]:
        return errors_and_slopes(self._x, self.problem.voltage, self.problem.current, objective)

    def _in_order(self, x: Array) -> Array:
        """Diodes are interchangeable unless their bounds differ: put the least ideality first, and idle ones last."""
        bounds = np.nan_to_num(self._limits[:, 1:-2]).reshape(2, -1, 2)
        if bounds.shape[1] == 1 or (bounds != bounds[:, :1]).any():
            return x
        diodes = x[:, 1:-2].reshape(len(x), -1, 2)
        order = np.argsort(-diodes[:, :, 1] * (np.exp(diodes[:, :, 0]) > 0), axis=1, kind="stable")
        return np.hstack([x[:, :1], np.take_along_axis(diodes, order[:, :, None], 1).reshape(len(x), -1), x[:, -2:]])

    def _poor_fit(self, misfit: float) -> str:
        if misfit <= (_POOR_IN_THE_DARK if self.dark else _POOR):
            return ""
        size = f"a factor of {np.exp(misfit):.3g}" if self.dark else f"{100 * misfit:.1f} % of the generated current"
        return f"Poor fit: the model misses the points by {size} (RMS). Look at the residuals before you use it."

    def _implausible(self, row: int, held_by_bound: bool) -> list[str]:
        points, values = self.group[row], self.parameters[row].tolist()
        diodes = [diode for diode in zip(self.names[2:-2:2], values[2:-2:2], values[1:-2:2]) if diode[2] > 0]
        odd = [(name, ideality) for name, ideality, _ in diodes if ideality_warning(name, ideality, "")]
        if not odd and not held_by_bound:
            return []
        v_oc = points.voltage[-1] if self.dark else points.voltage[points.current >= 0].max(initial=0)
        hint = cell_count_hint(points.curve.cells_in_series, v_oc)
        advice = hint or ("Check cells_in_series." if len(diodes) == 1 else "Bounds on ideality keep it physical.")
        return [ideality_warning(name, ideality, advice) for name, ideality in odd] or [hint]

    def _unsupported_diode(self, errors: Array) -> list[str]:
        """An F-test for the last diode's two parameters at the 1 % level, counting correlated points as fewer."""
        simpler = self._found.simpler
        if simpler is None:
            return [""] * len(errors)
        ratio = (self._found.cost + 1e-20) / (simpler.cost + 1e-20)
        ratio = ratio if self.objective == "absolute" else np.sqrt(ratio)
        rho = np.clip(np.nan_to_num((errors[:, 1:] * errors[:, :-1]).sum(axis=1) / (errors**2).sum(axis=1)), 0, 1)
        freedom = np.maximum((errors.shape[1] - len(self.names)) * (1 - rho) / (1 + rho), 3)
        last = "second" if len(self.names) == 7 else "third"
        return [
            f"The data do not support a {last} diode: it lowers the error by {max(0, 100 * (1 - share)):.2g} %, "
            "as noise alone could. Use fewer diodes."
            if share**degrees > 0.01
            else ""
            for share, degrees in zip(ratio, freedom)
        ]
