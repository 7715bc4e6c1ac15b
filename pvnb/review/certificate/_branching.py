"""Branch and bound: halve the box with the lowest floor, until that floor is close to the best model found."""

import heapq
import itertools
import math
import time

import numpy as np

from pvnb._arrays import Array
from pvnb.device._equation import Circuit
from pvnb.review.certificate._bound import proven_floor
from pvnb.review.certificate._convex import Solution, best_at, with_diodes
from pvnb.review.certificate._problem import Box, Problem, Range

_EXACT = 1e-9  # of the range of the current: an error per point that counts as none
_ONE_DIODE = 0.02  # diodes whose idealities differ by less than this share are tried as one


class Branching:
    """After `run`, `boxes` cover the whole range, and `circuit` has the norm `best`."""

    def __init__(self, problem: Problem, one_diode: bool, gap: float) -> None:
        self.problem, self.one_diode, self.gap = problem, one_diode, gap
        self._exact = _EXACT * problem.norm(np.full(len(problem.current), np.ptp(problem.current)))
        self.circuit = Circuit(float(problem.current.mean()), [], [], 0.0, 0.0)
        self.best = math.inf
        self._queue: list[tuple[float, float, int, Box, Solution, Solution]] = []
        self._order = itertools.count()

    @property
    def boxes(self) -> list[Box]:
        return sorted((entry[3] for entry in self._queue), key=lambda box: (box.series, box.sharpness))

    @property
    def _slack(self) -> float:
        return 0.98 * self.gap * self.best if self.best > self._exact else self._exact

    @np.errstate(all="ignore")
    def run(self, series: Range, sharpness: Range, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        self.circuit = self.circuit._replace(resistance_series=series[0])
        self.best = self._norm(self.circuit)
        self._add(self._solve(series[0], sharpness), self._solve(series[1], sharpness), sharpness)
        while self._queue[0][0] < self.best - self._slack and time.monotonic() < deadline:
            *_, box, left, right = self._queue[0]
            (low, high), middle = box.sharpness, (left.series + right.series) / 2
            mixed = min(left.norm, right.norm) < self.best - self._slack / 2
            if self.one_diode and mixed and high > low * (1 + 1e-9):
                # Several diodes in this range of ideality beat the best single one, and no cut in Rs changes that.
                heapq.heappop(self._queue)
                for half in ((low, (low + high) / 2), ((low + high) / 2, high)):
                    self._add(self._solve(left.series, half), self._solve(right.series, half), half)
            elif left.series < middle < right.series:
                heapq.heappop(self._queue)
                between = self._solve(middle, box.sharpness)
                self._add(left, between, box.sharpness)
                self._add(between, right, box.sharpness)
            else:
                break
        self._simplify()

    def _add(self, left: Solution, right: Solution, sharpness: Range) -> None:
        series, witnesses = (left.series, right.series), (left.witness, right.witness)
        cap = min(left.norm, right.norm)
        spare = max(cap - self.best, 0) + self._slack
        floor = proven_floor(self.problem, series, sharpness, witnesses, cap, spare)
        box = Box(floor, series, sharpness, witnesses)
        heapq.heappush(self._queue, (box.floor, cap, next(self._order), box, left, right))

    def _solve(self, series: float, sharpness: Range) -> Solution:
        found = best_at(self.problem, series, sharpness, self.best, self.gap)
        if found.norm < self.best:
            model = found
            if self.one_diode and len(found.sharpness) > 1:
                model = with_diodes(self.problem, series, _merged(found, math.inf))
            circuit = model.circuit(self.problem)
            if (norm := self._norm(circuit)) < self.best:
                self.best, self.circuit, self._solution = norm, circuit, model
        return found

    def _simplify(self) -> None:
        """Close neighbours stand for one diode between them. Use that one, if the gap is still met."""
        if len(self.circuit.saturation_current) > 1:
            merged = _merged(self._solution, _ONE_DIODE)
            circuit = with_diodes(self.problem, self._solution.series, merged).circuit(self.problem)
            if (norm := self._norm(circuit)) <= max(self.best, self._queue[0][0] * (1 + self.gap), self._exact):
                self.best, self.circuit = norm, circuit

    def _norm(self, circuit: Circuit) -> float:
        return self.problem.norm(circuit.residual(self.problem.voltage, self.problem.current))


def _merged(found: Solution, within: float) -> Array:
    cuts = np.flatnonzero(np.diff(np.log(found.sharpness)) > within) + 1
    groups = zip(np.split(found.sharpness, cuts), np.split(found.weights, cuts))
    return np.array([np.clip(np.average(b, weights=weights), b[0], b[-1]) for b, weights in groups])
