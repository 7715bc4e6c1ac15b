"""The one-diode circuits that pass through a datasheet's three points."""

from typing import Any

import numpy as np


def through_three_points(
    v_oc: Any, i_sc: Any, v_mp: Any, i_mp: Any, voltage_scale: Any, series: Any
) -> tuple[Any, Any]:
    """(I0 exp(Voc / a), 1 / Rsh) for a given a and Rs, either of which may come out negative.

    Subtracting the equation at open circuit from the other two leaves a linear pair. The diode's current is measured
    from open circuit, so that no exponential can overflow.
    """
    drop_sc, drop_mp = v_oc - i_sc * series, v_oc - v_mp - i_mp * series
    diode_sc, diode_mp = -np.expm1(-drop_sc / voltage_scale), -np.expm1(-drop_mp / voltage_scale)
    determinant = diode_sc * drop_mp - diode_mp * drop_sc
    return (i_sc * drop_mp - i_mp * drop_sc) / determinant, (diode_sc * i_mp - diode_mp * i_sc) / determinant
