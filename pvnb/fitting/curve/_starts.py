"""Starting points. With Rs and the voltage scales fixed, the residual is linear in the other parameters."""

import numpy as np

from pvnb._arrays import Array
from pvnb.device._equation import excitation
from pvnb.fitting._linear import solve
from pvnb.fitting.curve._scaled_curves import Problem

_MOST_POINTS = 32
# Rs as a share of the steep end's resistance, which it cannot exceed; and the highest junction voltage over a.
_SERIES, _SHARPNESS = (grid.ravel() for grid in np.meshgrid([0, 0.3, 0.55, 0.75, 0.9], [5, 10, 15, 22, 36]))
_NEW_DIODE = np.array([0.12, 0.25, 0.4, 0.55, 0.75, 1.3, 1.8, 3, 6])  # its 1 / a over that of the first diode
_FAINT_DIODE = np.array([0.4, 2.5])


def one_diode_starts(problem: Problem, dark: bool) -> tuple[Array, Array]:
    """A grid of starts (curves, starts, parameters), with their summed squared residuals."""
    voltage, current = problem.voltage, problem.current
    risen = current - current[:, -1:] >= 0.3 * (current.max(axis=1, keepdims=True) - current[:, -1:])
    rows, last = np.arange(len(voltage)), voltage.shape[1] - 1 - risen[:, ::-1].argmax(axis=1)
    chord = (1 - voltage[rows, last]) / np.maximum(current[rows, last] - current[:, -1], 0.05)
    series = chord[:, None] * _SERIES
    highest_junction = np.maximum(1 + current[:, -1:] * series, 0.05)
    return _completed(problem, (_SHARPNESS / highest_junction)[:, :, None], series, dark)


def added_diode_starts(problem: Problem, simpler: Array, dark: bool) -> Array:
    """Starts that add a diode to the best fit with one fewer, whose own diodes stay or give way a little."""
    old = simpler[:, None, 2:-2:2]
    factor = np.tile(_NEW_DIODE, 2)[:, None]
    giving_way = np.where(np.arange(len(factor))[:, None] < len(_NEW_DIODE), 1, np.where(factor < 1, 1.3, 0.7))
    sharpness = np.concatenate([old * giving_way, old[:, :, :1] * factor], axis=2)
    return _completed(problem, sharpness, np.repeat(simpler[:, -2:-1], len(factor), axis=1), dark)[0]


def faint_diode_starts(problem: Problem, simpler: Array) -> Array:
    """The best fit with one diode fewer as it stands, and beside it a soft or a sharp diode that hardly conducts."""
    x = np.repeat(np.insert(simpler, [-2, -2], 0, axis=1)[:, None], len(_FAINT_DIODE), axis=1)
    low, high = problem.low[:, None], problem.high[:, None]
    x[..., -3] = np.clip(simpler[:, 2:3] * _FAINT_DIODE, low[..., -3], high[..., -3])
    x[..., -4] = np.log(1e-4) - x[..., -3] * (1 + problem.current[:, -1:] * simpler[:, -2:-1])
    return np.clip(x, low, high)


def _completed(problem: Problem, sharpness: Array, series: Array, dark: bool) -> tuple[Array, Array]:
    voltage, current, low, high, _ = (array[:, None] for array in problem.thinned(_MOST_POINTS))
    x = np.zeros((*series.shape, low.shape[-1]))
    x[..., 2:-2:2], x[..., -2] = sharpness, series
    x = np.clip(x, low, high)
    junction = voltage + current * x[..., -2:-1]
    diodes = excitation(junction[:, :, None], 1 / x[..., 2:-2:2, None])
    peak = np.abs(diodes).max(axis=-1)

    columns = np.empty((*series.shape, peak.shape[-1] + 2, junction.shape[-1]))
    columns[:, :, 0], columns[:, :, -1] = not dark, -junction
    np.multiply(diodes, -1 / peak[..., None], out=columns[:, :, 1:-1])
    if dark:  # relative errors stand in for those of the logarithm
        columns, current = columns / current[:, :, None], np.ones_like(current)
    gram, moment = columns @ columns.swapaxes(-1, -2), (columns @ current[..., None])[..., 0]
    linear = solve(gram * (1 + 1e-9 * np.eye(gram.shape[-1])) + 1e-30 * np.eye(gram.shape[-1]), moment)

    # A diode that comes out negative keeps a little current, so that the descent can still feel it.
    least = 0.02 / np.sqrt(gram.diagonal(axis1=-1, axis2=-2)[..., 1:-1])
    x[..., 0], x[..., -1] = linear[..., 0], linear[..., -1]
    x[..., 1:-2:2] = np.log(np.fmax(linear[..., 1:-1], least) / peak)
    x = np.fmin(np.fmax(x, low), high)
    linear[..., 0], linear[..., 1:-1], linear[..., -1] = x[..., 0], np.exp(x[..., 1:-2:2]) * peak, x[..., -1]
    cost = np.einsum("bsk,bsk->bs", linear, (gram @ linear[..., None])[..., 0] - 2 * moment)
    return x, np.fmin(cost + (current**2).sum(axis=-1), np.inf)
