"""The best fit: descend from the best start of a grid, from many where that is in doubt, and add diodes one by one."""

from typing import NamedTuple

import numpy as np

from pvnb._arrays import Array
from pvnb.fitting.curve._descent import descend
from pvnb.fitting.curve._residuals import errors_and_slopes
from pvnb.fitting.curve._scaled_curves import Problem
from pvnb.fitting.curve._starts import added_diode_starts, faint_diode_starts, one_diode_starts

_MOST_POINTS = 500  # starts are compared on this many, and the winner goes on with all
_SCOUTING, _FINISHING = 60, 1500  # steps
_FINALISTS = 3


class Found(NamedTuple):
    x: Array
    cost: Array
    converged: Array
    simpler: "Found | None" = None  # the best fit with one diode fewer


def search(problem: Problem, objective: str) -> Found:
    diodes = (problem.low.shape[1] - 3) // 2
    if diodes == 1:
        return _one_diode(problem, objective)
    simpler = search(problem.with_diodes(diodes - 1), objective)
    starts = added_diode_starts(problem, simpler.x, objective == "log"), faint_diode_starts(problem, simpler.x)
    found = _best_of(problem, np.concatenate(starts, axis=1), objective)
    # The simpler fit, with an idle diode, competes too: more diodes never fit worse.
    idle = np.insert(simpler.x, [-2, -2], np.hstack([problem.low[:, -4:-3], simpler.x[:, 2:3] / 2]), axis=1)
    idle = np.clip(idle, problem.low, problem.high)
    nested = Found(idle, _cost(problem, idle, objective), simpler.converged)
    return _better(nested, found, margin=1e-9)._replace(simpler=simpler)


def _one_diode(problem: Problem, objective: str) -> Found:
    starts, costs = one_diode_starts(problem, objective == "log")
    if objective in ("absolute", "log"):
        return _best_of(problem, starts, objective)
    found = Found(*descend(problem, starts[np.arange(len(starts)), costs.argmin(axis=1)], objective, _SCOUTING))
    # Second minima arise where the data hardly show a diode, or no diode curve comes near them.
    stuck = ((found.x <= problem.low) | (found.x >= problem.high))[:, 1:3].any(axis=1)
    rough = found.cost > 1e-4 * problem.voltage.shape[1]
    diode_current = np.exp(found.x[:, 1] + found.x[:, 2] * (1 + problem.current[:, -1] * found.x[:, 3]))
    faint = diode_current**2 < 2500 * found.cost / problem.voltage.shape[1]
    doubtful = np.flatnonzero(~found.converged | stuck | rough | faint)
    if len(doubtful):
        first = Found(found.x[doubtful], found.cost[doubtful], found.converged[doubtful])
        again = _best_of(
            problem.rows(doubtful), np.concatenate([first.x[:, None], starts[doubtful]], axis=1), objective
        )
        for array, improved in zip(found[:3], _better(first, again)[:3]):
            array[doubtful] = improved
    return found


def _best_of(problem: Problem, starts: Array, objective: str) -> Found:
    curves, _, parameters = starts.shape
    rows = np.arange(curves)[:, None]
    stages = [(problem.thinned(_MOST_POINTS), "residual" if objective == "absolute" else objective, _SCOUTING)]
    for stage, measure, steps in [*stages, (problem, objective, _FINISHING)]:
        repeated = stage.rows(np.repeat(rows, starts.shape[1]))
        run = _least_absolute if measure == "absolute" else descend
        x, cost, converged = run(repeated, starts.reshape(-1, parameters), measure, steps)
        order = np.argsort(cost.reshape(curves, -1), axis=1, kind="stable") + rows * starts.shape[1]
        starts = x[order if objective == "absolute" and stage is problem else order[:, :_FINALISTS]]
    best = order[:, 0]
    return Found(x[best], cost[best], converged[best])


def _least_absolute(problem: Problem, x: Array, objective: str, steps: int) -> tuple[Array, Array, Array]:
    """The sum of |error| has creases. Round them off, and sharpen them step by step."""
    smoothing = _cost(problem, x, objective)[:, None] / problem.voltage.shape[1] + 1e-15
    for _ in range(10):
        x, _, converged = descend(problem, x, objective, steps // 10, smoothing)
        smoothing = smoothing / 5
    return x, _cost(problem, x, objective), converged


def _cost(problem: Problem, x: Array, objective: str) -> Array:
    errors = np.abs(errors_and_slopes(x, problem.voltage, problem.current, objective)[0])
    return np.fmin((errors if objective == "absolute" else errors**2).sum(axis=1), np.inf)


def _better(first: Found, second: Found, margin: float = 0) -> Found:
    wins = second.cost < first.cost * (1 - margin) - 1e-28
    x = np.where(wins[:, None], second.x, first.x)
    return Found(x, np.where(wins, second.cost, first.cost), second.converged | (first.converged & ~wins))
