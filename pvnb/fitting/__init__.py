"""The recommended fits, their uncertainty and their checks."""

from pvnb.fitting.curve._fit import CurveFit, fit_curve, fit_curves
from pvnb.fitting.datasheet._fit import DatasheetFit, fit_datasheet, fit_datasheets
from pvnb.fitting.matrix._fit import MatrixFit, fit_matrix

__all__ = [
    "CurveFit",
    "DatasheetFit",
    "MatrixFit",
    "fit_curve",
    "fit_curves",
    "fit_datasheet",
    "fit_datasheets",
    "fit_matrix",
]
