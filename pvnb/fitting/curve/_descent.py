"""Levenberg-Marquardt descent within bounds, for many curves or starts at once.

SciPy's least_squares takes one problem at a time, and spends longer on its set-up than this takes for a whole fit.
"""

import numpy as np

from pvnb._arrays import Array
from pvnb.fitting._linear import solve
from pvnb.fitting.curve._residuals import errors_and_slopes
from pvnb.fitting.curve._scaled_curves import Problem

_TOLERANCE = 1e-11  # on the relative gain that the next step promises
_ROUNDING = 1e-32  # a squared error that is no more than rounding
_PLAIN_STEPS = 60  # most descents end within these

Local = tuple[Array, Array, Array]


def descend(
    problem: Problem, start: Array, objective: str, steps: int, smoothing: Array | None = None
) -> tuple[Array, Array, Array]:
    """The points reached, their costs, and whether each has converged.

    The cost is the summed squared error, or with `smoothing` s the sum of sqrt(error² + s²), which tends to |error|.
    """
    voltage, current, low, high, _ = problem
    x = start.copy()
    cost, gradient, hessian = _local_model(x, voltage, current, objective, smoothing)
    reached, costs, converged = x.copy(), cost.copy(), np.zeros(len(x), bool)
    rows, damping, growth = np.arange(len(x)), np.full(len(x), 1e-5), np.full(len(x), 4.0)
    scale = np.full_like(x, 1e-30)
    for count in range(steps):
        scale = np.fmax(0.25 * scale, hessian.diagonal(axis1=1, axis2=2))
        trial = _bounded_step(x, gradient, hessian, damping[:, None] * (scale + 1e-30), low, high)
        step = trial - x
        promised = -np.einsum("bp,bp->b", step, 2 * gradient + (hessian @ step[:, :, None])[:, :, 0])
        going = np.abs(promised) > _TOLERANCE * cost + _ROUNDING * voltage.shape[1]
        if not going.all():
            reached[rows], costs[rows], converged[rows] = x, cost, ~going
            if not going.any():
                break
            state = rows, x, trial, cost, gradient, hessian, damping, growth, scale, promised
            rows, x, trial, cost, gradient, hessian, damping, growth, scale, promised = (a[going] for a in state)
            voltage, current, low, high = voltage[going], current[going], low[going], high[going]
        measure = voltage, current, objective, None if smoothing is None else smoothing[rows]
        new = _local_model(trial, *measure)
        if x.shape[1] > 5 and count >= _PLAIN_STEPS:
            trial, new = _back_to_the_valley(trial, new, measure, low, high)
        gain = (cost - new[0]) / np.abs(promised)
        better = gain > 0
        # Nielsen's rule (1999), with a faster release.
        damping = np.maximum(damping * np.where(better, np.maximum(0.05, 1 - (2 * gain - 1) ** 3), growth), 1e-15)
        growth = np.where(better, 4.0, 2 * growth)
        for kept, found in zip((x, cost, gradient, hessian), (trial, *new)):
            kept[better] = found[better]
    reached[rows], costs[rows] = x, cost
    return reached, costs, converged


def _back_to_the_valley(
    x: Array, local: Local, measure: tuple[Array, Array, str, Array | None], low: Array, high: Array
) -> tuple[Array, Local]:
    """Solve again for Iph, each I0 and 1 / Rsh, in which the residual is linear.

    Similar diodes trade current along a narrow, bent valley, which a straight step leaves at once.
    """
    _, gradient, hessian = local
    held = np.zeros(x.shape[1], bool)
    held[2:-2:2] = held[-2] = True
    damping = 1e-13 * hessian.diagonal(axis1=1, axis2=2) + 1e-30
    least, most = np.where(held, x, np.maximum(low, x - 0.9)), np.where(held, x, high)
    moved = _bounded_step(x, gradient, hessian, damping, least, most)
    moved[:, 1:-2:2] = x[:, 1:-2:2] + np.log1p((moved - x)[:, 1:-2:2])  # the step is a share of I0
    moved = np.clip(moved, low, high)
    there = _local_model(moved, *measure)
    worse = ~(there[0] < local[0])
    for found, kept in zip((moved, *there), (x, *local)):
        found[worse] = kept[worse]
    return moved, there


def _local_model(
    x: Array, voltage: Array, current: Array, objective: str, smoothing: Array | None
) -> tuple[Array, Array, Array]:
    """The cost, with half its gradient and half its Gauss-Newton Hessian. The cost is infinite where they overflow."""
    errors, slopes = errors_and_slopes(x, voltage, current, objective)
    if smoothing is None:
        cost, pull, weighted = np.einsum("bn,bn->b", errors, errors), errors, slopes
    else:
        size = np.hypot(errors, smoothing)
        cost, pull, weighted = size.sum(axis=1), errors / (2 * size), slopes * (smoothing**2 / (2 * size**3))[:, None]
    gradient, hessian = (slopes @ pull[:, :, None])[:, :, 0], weighted @ slopes.transpose(0, 2, 1)
    broken = ~(cost + hessian.sum(axis=(1, 2)) < 1e200)
    if broken.any():
        cost[broken], gradient[broken], hessian[broken] = np.inf, 0, 0
    return cost, gradient, hessian


def _bounded_step(x: Array, gradient: Array, hessian: Array, damping: Array, low: Array, high: Array) -> Array:
    """The damped step's end. A parameter that would cross a bound stops on it, and the others are solved again."""
    identity = np.eye(x.shape[1])
    matrix = hessian + damping[:, :, None] * identity
    pinned = ((x <= low) & (gradient >= 0)) | ((x >= high) & (gradient <= 0))
    target = x
    for _ in range(x.shape[1]):
        system = np.where(pinned[:, :, None], identity, matrix)
        step = solve(system, np.where(pinned, target - x, -gradient))
        free = np.where(pinned, target, x + step)
        trial = np.minimum(np.maximum(free, low), high)
        crossing = trial != free
        if not crossing.any():
            break
        share = np.where(crossing, (trial - x) / step, np.inf)
        first = crossing & (share == share.min(axis=1, keepdims=True))
        pinned, target = pinned | first, np.where(first, trial, target)
    return trial
