"""The PVsyst model nearest to a matrix, by least squares on the logarithms of its key points.

The unknowns are Isc and Voc at STC (in place of IL and I0, which would make a narrow valley), the ideality, Rs, Rsh and
Rsh0 / Rsh, all as logarithms, and the relative change of the ideality and of Isc over 100 K.
"""

import numpy as np

from pvnb._arrays import Array, tight_loop
from pvnb.device._datasheet import IRRADIANCE_STC, TEMP_STC
from pvnb.device._equation import thermal_voltage
from pvnb.device._pvsyst import DARK_SHUNT_RATIO, Pvsyst, lit_key_points, through_ends
from pvnb.device._technology import Technology
from pvnb.fitting._linear import solve

_WEIGHTS = np.array([1, 1, 1, 1, 3])[:, None, None]  # Isc, Voc, Imp, Vmp, Pmp
_SCATTER = 0.005  # of a measurement, which sets how much the usual values count
_STEPS, _NUDGE = 100, 1e-6


@tight_loop()
def best_law(values: Array, cells: int, material: Technology) -> tuple[Pvsyst, bool]:
    """And whether the search settled. `values` has a row for each column of the matrix."""
    light, heat, logs = values[0], values[1], np.log(values[2:])[:, None]
    unit_scale, gap = thermal_voltage(cells, TEMP_STC), material.band_gap * material.junctions
    start = _start(values, unit_scale, material)
    # What the rows leave open stays near its start, which is a usual value.
    spreads = np.array([np.inf, np.inf, 3 * material.ideality[1] / material.ideality[0], 2, 2, 1, 0.2, 0.1])

    def law(x: Array) -> Pvsyst:
        i_sc, v_oc, ideality, series, shunt, ratio = np.exp(x[:6])
        currents = through_ends(i_sc, v_oc, ideality * unit_scale, series, 1 / shunt)
        alpha, mu = i_sc * x[7] / 100, ideality * x[6] / 100
        return Pvsyst(alpha, ideality, mu, *currents, shunt, ratio * shunt, series, cells, gap)

    def misfits(x: Array) -> tuple[Array, Array]:
        """And their derivatives."""
        trials = x + _NUDGE * np.eye(len(x) + 1, len(x), -1)
        points = np.array(lit_key_points(law(trials.T[..., None]).circuit(light, heat)))
        errors = _WEIGHTS * (np.log(points) - logs)
        both = np.hstack([*errors, _SCATTER * (trials - start) / spreads])
        return both[0], (both[1:] - both[0]) / _NUDGE

    x, damping = start, 1e-5
    errors, slopes = misfits(x)
    for _ in range(_STEPS):
        normal = slopes @ slopes.T
        step = -solve(normal + damping * np.diag(np.diag(normal)), slopes @ errors)
        step /= max(1, np.abs(step).max())
        if not np.isfinite(step).all():
            break
        if -step @ slopes @ errors < 1e-6 * errors @ errors + 1e-18:
            return law(x), damping < 1
        new_errors, new_slopes = misfits(x + step)
        gain, hoped = errors @ errors - new_errors @ new_errors, -step @ slopes @ errors
        if gain > 0 and np.isfinite(new_slopes).all():
            x, errors, slopes = x + step, new_errors, new_slopes
        damping = damping / 5 if gain > 0.5 * hoped else max(4 * damping, 1e-5)
    return law(x), False


def _start(values: Array, unit_scale: Array | float, material: Technology) -> Array:
    suns, warming = values[0] / IRRADIANCE_STC, values[1] - TEMP_STC
    i_sc = np.median(values[2] / suns)
    cool = values[3] * np.exp(0.003 * warming)
    scale = material.ideality[0] * material.junctions * unit_scale
    if not 0.02 < scale / np.median(cool) < 0.1:  # the cell count or the technology is not this module's
        scale = 0.045 * np.median(cool)
    v_oc = np.median(cool - scale * np.log(suns))
    ohms = v_oc / i_sc
    positive = np.array([i_sc, v_oc, scale / unit_scale, 0.04 * ohms, 60 * ohms, DARK_SHUNT_RATIO])
    return np.array([*np.log(positive), 0, 0.05])
