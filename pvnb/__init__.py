"""Equivalent-circuit parameters of solar cells and modules. Units are V, A, ohm, °C and W/m²."""

import importlib as _importlib
import typing as _typing

from pvnb import optimizers
from pvnb.device import Curve, Datasheet, DiodeModel, KeyPoints, load_curve, load_datasheet
from pvnb.errors import InputError
from pvnb.fitting import CurveFit, DatasheetFit, fit_curve, fit_curves, fit_datasheet, fit_datasheets

if _typing.TYPE_CHECKING:
    from pvnb.batch._record import record

__all__ = [
    "Curve",
    "CurveFit",
    "Datasheet",
    "DatasheetFit",
    "DiodeModel",
    "InputError",
    "KeyPoints",
    "fit_curve",
    "fit_curves",
    "fit_datasheet",
    "fit_datasheets",
    "load_curve",
    "load_datasheet",
    "optimizers",
    "record",
]

# These need Jupyter or matplotlib, which `import pvnb` must not load.
_LAZY = {"record": "pvnb.batch._record"}


def __getattr__(name: str) -> _typing.Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'pvnb' has no attribute {name!r}")
    return getattr(_importlib.import_module(_LAZY[name]), name)
