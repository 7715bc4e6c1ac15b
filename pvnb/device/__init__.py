"""The diode equation, measured curves and datasheets: physics only."""

from pvnb.device._catalog import load_curve, load_datasheet
from pvnb.device._curve import Curve
from pvnb.device._datasheet import Datasheet
from pvnb.device._key_points import KeyPoints
from pvnb.device._model import DiodeModel
from pvnb.device._module import ModuleModel
from pvnb.device._sensitivity import current_sensitivity, key_point_sensitivity
from pvnb.device._translation import translate

__all__ = [
    "Curve",
    "Datasheet",
    "DiodeModel",
    "KeyPoints",
    "ModuleModel",
    "current_sensitivity",
    "key_point_sensitivity",
    "load_curve",
    "load_datasheet",
    "translate",
]
