"""95 % intervals that allow for noise which is correlated along a sweep.

The fit is linearised in the search's coordinates, and the estimated noise is carried to the parameters as the fit
itself carries it (a sandwich estimate). With many sweeps no noise model is needed: their scatter is used.
"""

import numpy as np

from pvnb._arrays import Array
from pvnb.fitting.curve._noise import variances
from pvnb.fitting.curve._residuals import errors_and_slopes
from pvnb.fitting.curve._scaled_curves import Problem, circuit_at

_MANY_SWEEPS = 8
_UNBOUNDED = 1e30


def half_widths(problem: Problem, x: Array, sweep: Array, objective: str) -> Array:
    """For one curve, in the coordinates of `x`. A fixed parameter has none."""
    from scipy.special import stdtrit

    order = np.argsort(sweep, kind="stable")
    voltage, current, sweep = problem.voltage[:, order], problem.current[:, order], sweep[order]
    free = problem.low[0] < problem.high[0]
    widths = np.zeros(len(free))
    if not free.any():
        return widths
    errors, slopes = (a[0] for a in errors_and_slopes(x, voltage, current, "log" if objective == "log" else "current"))
    circuit = circuit_at(x)
    conductance = np.ravel(circuit.conductance(circuit.excitations(voltage + current * circuit.resistance_series)))
    magnified = 1 + x[0, -2] * conductance
    if objective in ("current", "log"):
        influence = _influence(slopes[free])
    else:
        influence = _influence(errors_and_slopes(x, voltage, current, objective)[1][0, free]) * magnified
        influence *= np.sqrt(np.pi / 2) if objective == "absolute" else 1  # a median scatters more than a mean

    basis = np.linalg.qr(slopes[free].T)[0]
    errors = errors - basis @ (basis.T @ errors)
    starts = np.flatnonzero(np.diff(sweep, prepend=-1))
    if len(starts) >= _MANY_SWEEPS:
        freedom = len(starts) - 1
        variance = (np.add.reduceat(influence * errors, starts, axis=1) ** 2).sum(axis=1) * len(starts) / freedom
    else:
        freedom = len(errors) - basis.shape[1]
        steepness = conductance / magnified / (current[0] if objective == "log" else 1)
        variance = variances(influence, basis, errors, steepness, starts)
    widths[free] = stdtrit(freedom, 0.975) * np.sqrt(variance)
    return np.where(free & ~slopes.any(axis=1), _UNBOUNDED, np.fmin(widths, _UNBOUNDED))


def white_noise_half_widths(errors: Array, slopes: Array, free: Array) -> Array:
    """The textbook estimate, for many curves at once: quick, and narrower than `half_widths` for real noise."""
    slopes = slopes * free[:, :, None]
    gram = np.nan_to_num(slopes @ slopes.transpose(0, 2, 1))
    size = np.sqrt(gram.diagonal(axis1=1, axis2=2)) + 1 / _UNBOUNDED**2
    inverse = np.linalg.inv(gram / size[:, :, None] / size[:, None] + 1e-14 * np.eye(free.shape[1]))
    noise = (errors**2).sum(axis=1, keepdims=True) / (errors.shape[1] - free.shape[1]) + 1e-32
    return np.fmin(2 * np.sqrt(noise * np.abs(inverse.diagonal(axis1=1, axis2=2))) / size, _UNBOUNDED) * free


def interval_ends(problem: Problem, x: Array, widths: Array) -> tuple[Array, Array]:
    """The parameters' low and high ends. Where the data leave one open, its high end is infinite."""
    vague = np.zeros(x.shape, bool)
    vague[:, 0], vague[:, -2] = widths[:, 0] > 1, widths[:, -2] > 1
    # Beyond this the linearisation says nothing: the interval of 1 / a reaches 0, or that of I0 spans 12 decades.
    vague[:, 2:-2:2] = widths[:, 2:-2:2] >= x[:, 2:-2:2]
    vague[:, 1:-2:2] = vague[:, 2:-2:2] | (widths[:, 1:-2:2] > np.log(1e6))
    floor = np.zeros(x.shape[1])
    floor[1:-2:2] = -np.inf
    ends = problem.parameters(np.maximum(x - widths, floor)), problem.parameters(x + widths)
    return np.where(vague, 0, np.minimum(*ends)), np.where(vague, np.inf, np.maximum(*ends))


def _influence(slopes: Array) -> Array:
    """How an error at each point moves each parameter: a pseudo-inverse that cuts off no direction."""
    size = np.linalg.norm(slopes, axis=1, keepdims=True) + 1 / _UNBOUNDED**2
    left, singular, right = np.linalg.svd(slopes / size, full_matrices=False)
    return (left / np.maximum(singular, 1e-15)) @ right / size
