"""The benchmark's problems, each in the box that its paper uses."""

from typing import Any, NamedTuple

import numpy as np

from pvnb._arrays import Array
from pvnb.device import Curve, load_curve, load_datasheet
from pvnb.device._equation import VOLTS_PER_KELVIN
from pvnb.device._model import parameter_names
from pvnb.errors import InputError
from pvnb.fitting import fit_curve
from pvnb.optimizers._search import Objective
from pvnb.papers._objectives import CurveObjective, ThreePointObjective
from pvnb.papers._published import curve_bounds
from pvnb.review.certificate._certify import certify

PROBLEMS = ("rtc_france_one_diode", "rtc_france_two_diodes", "kc200gt", "sq85", "st40")
_ZERO = 1e-12  # in A², as in Biswas et al. (2019)
_SAME = 1e-6  # the relative difference within which two RMSEs are one optimum


class Task(NamedTuple):
    function: Objective
    box: Array
    best_known: float
    floor: float  # proven: no value is lower
    fit_curve: float | None

    @property
    def certified(self) -> bool:
        """Whether the best known value is proven to be the optimum, to within the target's margin."""
        return not self.is_beaten_by(self.floor)

    @property
    def target(self) -> float:
        """A run at or below this has reached the best known value."""
        return self.best_known * (1 + _SAME) + (_ZERO if self.fit_curve is None else 1e-14 * self.box[0, 1])

    def is_beaten_by(self, value: float) -> bool:
        return value < self.best_known - (self.target - self.best_known)


def standard_problem(name: str) -> Task:
    if name in PROBLEMS[:2]:
        return curve_problem(load_curve("rtc_france"), PROBLEMS.index(name) + 1)
    box = np.array([(0.5, 2), (0.001, 1), (50, 200)])
    return Task(ThreePointObjective(load_datasheet(name)), box, 0.0, 0.0, None)


def curve_problem(curve: Curve, diodes: int) -> Task:
    """The residual RMSE. The best known value is that of `fit_curve` in the same box."""
    box = curve_bounds(curve, diodes)
    fit = fit_curve(curve, diodes=diodes, objective="residual", bounds=dict(zip(parameter_names(diodes), box)))
    if fit.objective != "residual":
        raise InputError(f"{curve.name} is a dark curve, and the benchmark's objective needs a light one.")
    function = CurveObjective(fit.curve, diodes=diodes, volts_per_kelvin=VOLTS_PER_KELVIN)  # without clipped points
    return Task(function, np.array(box, float), fit.rmse_residual, _floor(fit.curve, diodes, box), fit.rmse_residual)


def _floor(curve: Curve, diodes: int, box: Any) -> float:
    """Two diodes get the floor for any number, which is too low to certify them where a third would help."""
    try:
        proof = certify(
            curve, ideality=box[2], resistance_series=box[-2], diodes=1 if diodes == 1 else None, gap=_SAME / 2
        )
    except InputError:  # too many points, or too few cells for the voltage
        return 0.0
    return proof.lower_bound
