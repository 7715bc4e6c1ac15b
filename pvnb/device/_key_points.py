"""The points that summarise an I-V curve."""

from dataclasses import dataclass

import numpy as np

from pvnb.device._quantities import (
    Amperes,
    Real,
    Volts,
)


@dataclass(frozen=True)
class KeyPoints:
    """Short circuit, open circuit and maximum power, in A, V and W. All are 0 without light."""

    i_sc: float
    v_oc: float
    i_mp: float
    v_mp: float
    p_mp: float
    fill_factor: float


def with_power(i_sc: Amperes, v_oc: Volts, i_mp: Amperes, v_mp: Volts) -> tuple[Real, ...]:
    """The fields of KeyPoints, for numbers or arrays."""
    ideal_power = i_sc * v_oc
    return i_sc, v_oc, i_mp, v_mp, i_mp * v_mp, i_mp * v_mp / np.where(ideal_power > 0, ideal_power, np.inf)


def key_points(i_sc: float, v_oc: float, i_mp: float, v_mp: float) -> KeyPoints:
    return KeyPoints(*map(float, with_power(i_sc, v_oc, i_mp, v_mp)))
