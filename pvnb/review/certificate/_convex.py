"""The best model at one Rs, for any number of diodes: a convex problem.

The proof does not trust this file. It checks the witness that comes out, and a poor one only gives a low floor.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog, nnls

from pvnb._arrays import Array
from pvnb.device._equation import Circuit
from pvnb.review.certificate._problem import Problem, Range

_ROUNDS = 12
_SCAN = 65
_AROUND = np.array([-0.5, -0.25, -0.1, 0, 0.1, 0.25, 0.5])


class Solution(NamedTuple):
    series: float
    norm: float
    witness: Array
    sharpness: Array  # 1 / a of each diode that carries current
    weights: Array  # its current at the highest junction voltage
    conductance: float
    offset: float  # the model's current at that voltage

    def circuit(self, problem: Problem) -> Circuit:
        top = (problem.voltage + problem.current * self.series).max()
        photocurrent = self.offset + self.conductance * top - self.weights @ np.expm1(-self.sharpness * top)
        saturation = self.weights * np.exp(-self.sharpness * top)
        return Circuit(photocurrent, saturation, 1 / self.sharpness, self.series, self.conductance)


def best_at(problem: Problem, series: float, sharpness: Range, goal: float = np.inf, gap: float = 1e-6) -> Solution:
    """Offer diodes where the witness says that they help, until it is good to within `gap` or its lead on `goal`."""
    junction = problem.voltage + problem.current * series
    below, span = junction - junction.max(), np.ptp(problem.current)
    scan, offered = np.geomspace(*sharpness, _SCAN), np.geomspace(*sharpness, _SCAN)[::8]
    scanned = np.expm1(np.outer(scan, below))
    for _ in range(_ROUNDS):
        found = with_diodes(problem, series, offered)
        peaks = _peaks(scan, scanned @ found.witness, below, found.witness)
        columns = np.expm1(np.outer(peaks, below))
        spare = max(gap * found.norm, found.norm - goal)
        helping = span * (columns @ found.witness) > -0.05 * spare * columns.min(axis=1)
        if not helping.any():
            break
        peaks = peaks[helping, None]
        spacing = np.abs(peaks - offered).min(axis=1, keepdims=True)
        new = np.clip(peaks + spacing * _AROUND, *sharpness)
        offered = np.unique([*scan[::8], *found.sharpness, *new.ravel(), *_nearest(offered, peaks)])
    return found


def _nearest(offered: Array, peaks: Array) -> Array:
    return offered[np.argsort(np.abs(peaks - offered), axis=1)[:, :2]].ravel()


def _peaks(scan: Array, values: Array, below: Array, witness: Array) -> Array:
    """The highest local maxima of y . exp(b x) over b, refined by Newton's method."""
    padded = np.r_[-np.inf, values, -np.inf]
    places = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
    places = places[np.argsort(-values[places])[:5]]
    peaks, low, high = scan[places], scan[np.maximum(places - 1, 0)], scan[np.minimum(places + 1, len(scan) - 1)]
    for _ in range(3):
        terms = np.exp(np.outer(peaks, below)) * witness
        slope, bend = terms @ below, terms @ below**2
        peaks = np.clip(peaks - np.where(bend < 0, slope / bend, 0), low, high)
    return peaks


def with_diodes(problem: Problem, series: float, sharpness: Array) -> Solution:
    """The best model whose diodes are among these."""
    junction = problem.voltage + problem.current * series
    below = junction - junction.max()
    columns = np.column_stack([np.expm1(np.outer(below, sharpness)), below])
    rises, span = np.maximum(-columns.min(axis=0), 1e-300), np.ptp(problem.current)
    solve = _least_absolute if problem.absolute else _least_squares
    weights, witness = solve(columns / rises, (problem.current - problem.current.mean()) / span)
    weights = weights * span / rises
    level = problem.current + columns @ weights
    offset = float(np.median(level) if problem.absolute else level.mean())
    used, norm = weights[:-1] > 0, problem.norm(offset - level)
    return Solution(series, norm, witness, sharpness[used], weights[:-1][used], float(weights[-1]), offset)


def _least_squares(columns: Array, current: Array) -> tuple[Array, Array]:
    centred = columns - columns.mean(axis=0)
    try:
        weights = nnls(centred, -current, maxiter=30 * columns.shape[1])[0]
    except (RuntimeError, np.linalg.LinAlgError):
        weights = np.zeros(columns.shape[1])
    residual, used = -current - centred @ weights, centred[:, weights > 0]
    if used.size:  # a small residual is mostly cancellation, so make it orthogonal once more
        residual = residual - used @ np.linalg.lstsq(used, residual)[0]
    residual = residual - residual.mean()
    return weights, residual / max(float(np.linalg.norm(residual)), 1e-300)


def _least_absolute(columns: Array, current: Array) -> tuple[Array, Array]:
    """The linear programme for the witness. Its multipliers are the weights."""
    options = {"presolve": False, "primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    zeros, ones = np.zeros(columns.shape[1]), np.ones((1, len(current)))
    for settings in (options, {}):
        found = linprog(current, columns.T, zeros, ones, [0], bounds=(-1, 1), method="highs-ds", options=settings)
        if found.status == 0:
            return np.maximum(-found.ineqlin.marginals, 0), found.x
    return zeros, np.zeros(len(current))
