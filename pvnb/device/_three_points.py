"""The one-diode circuits that pass through a datasheet's three points."""

import numpy as np

from pvnb.device._quantities import Amperes, Ohms, Siemens, Volts


def through_three_points(
    v_oc: Volts, i_sc: Amperes, v_mp: Volts, i_mp: Amperes, voltage_scale: Volts, series: Ohms
) -> tuple[Amperes, Siemens]:
    """(I0 exp(Voc / a), 1 / Rsh) for a given a and Rs, either of which may come out negative.

    Subtracting the equation at open circuit from the other two leaves a linear pair. The diode's current is measured
    from open circuit, so that no exponential can overflow.
    """
    drop_sc, drop_mp = v_oc - i_sc * series, v_oc - v_mp - i_mp * series
    diode_sc, diode_mp = -np.expm1(-drop_sc / voltage_scale), -np.expm1(-drop_mp / voltage_scale)
    determinant = diode_sc * drop_mp - diode_mp * drop_sc
    return (i_sc * drop_mp - i_mp * drop_sc) / determinant, (diode_sc * i_mp - diode_mp * i_sc) / determinant
