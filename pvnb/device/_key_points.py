"""The points that summarise an I-V curve."""

from dataclasses import dataclass


@dataclass(frozen=True)
class KeyPoints:
    """Short circuit, open circuit and maximum power, in A, V and W. All are 0 without light."""

    i_sc: float
    v_oc: float
    i_mp: float
    v_mp: float
    p_mp: float
    fill_factor: float


def key_points(i_sc: float, v_oc: float, i_mp: float, v_mp: float) -> KeyPoints:
    i_sc, v_oc, i_mp, v_mp = float(i_sc), float(v_oc), float(i_mp), float(v_mp)
    ideal_power = i_sc * v_oc
    return KeyPoints(i_sc, v_oc, i_mp, v_mp, i_mp * v_mp, i_mp * v_mp / ideal_power if ideal_power > 0 else 0.0)
