"""The numbers in a table of fits: the model's, and the measured ones beside them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from pvnb._arrays import Array
from pvnb.device import Curve
from pvnb.device._key_points import KeyPoints, measured_key_points
from pvnb.device._model import circuit_of
from pvnb.fitting.curve._group_fit import GroupFit
from pvnb.fitting.curve._sweep_warnings import passes_peak

MEASURED = ["measured_i_sc", "measured_v_oc", "measured_p_mp", "measured_fill_factor"]
_DIRECTION = re.compile(r"(?i)(?<![a-z])(forward|reverse|backward|fwd|rev|for|bwd|fw|rv|bw|up|down|f|r)(?![a-z])")


def columns_of(names: list[str], intervals: bool) -> list[str]:
    ends = [f"{name}_{end}" for end in ("low", "high") for name in names if intervals]
    derived = ["irradiance", "area_cm2", "j_sc_ma_cm2", "efficiency"]
    return [*names, "rmse", "rmse_residual", *KeyPoints.__annotations__, *ends, *MEASURED, *derived]


@np.errstate(all="ignore")
def numbers_of(fits: GroupFit, intervals: bool) -> Array:
    """A sweep that ends before its peak says nothing of Voc and the peak, so those are NaN."""
    modelled = np.column_stack(circuit_of(fits.parameters.T, fits.thermal).key_points())
    i_sc, v_oc, _, _, p_mp, fill_factor = measured_key_points(fits.voltage, fits.current)
    measured = np.column_stack([i_sc, v_oc, p_mp, fill_factor])
    if fits.dark:
        measured[:] = np.nan
    else:
        short = ~passes_peak(fits.voltage, fits.current)
        modelled[short, 1:] = measured[short, 1:] = np.nan
    curves = [points.curve for points in fits.group]
    light, area, dense = np.array([(c.irradiance, c.area_cm2, c.current_unit != "A") for c in curves], float).T
    per_area = np.where(dense, 1, 1 / area)
    # The area is the whole device's, which its cells in series share.
    density = 1e3 * measured[:, 0] * per_area * np.where(dense, 1, [curve.cells_in_series for curve in curves])
    efficiency = np.where(light > 0, 100 * measured[:, 2] * per_area / (1e-4 * light), np.nan)
    scores, ends = (fits.score("current"), fits.score("residual")), fits.intervals if intervals else ()
    return np.column_stack([fits.parameters, *scores, modelled, *ends, measured, light, area, density, efficiency])


def hysteresis(curves: Sequence[Any], p_mp: Array, files: Sequence[str] = ()) -> Array:
    """By how many per cent a forward scan's peak power is below that of the reverse scan next to it. Both get it."""
    found = np.full(len(curves), np.nan)
    named = [_direction(curve.name) if isinstance(curve, Curve) else ("", "") for curve in curves]
    for row, ((one, stem), (other, other_stem)) in enumerate(zip(named, named[1:])):
        if not one or found[row] == found[row] or len(set(files[row : row + 2])) > 1:
            continue
        if stem == other_stem and {one, other} == {"forward", "reverse"} and p_mp[row] > 0 < p_mp[row + 1]:
            forward, reverse = p_mp[row : row + 2] if one == "forward" else p_mp[row : row + 2][::-1]
            found[row : row + 2] = 100 * (1 - forward / reverse)
    return found


def _direction(name: str) -> tuple[str, str]:
    """What a curve's name says of its direction, and the rest of the name."""
    word = next(reversed(_DIRECTION.findall(name)), "").lower()
    return ("forward" if word[0] in "fu" else "reverse") if word else "", "".join(name.lower().rsplit(word or " ", 1))
