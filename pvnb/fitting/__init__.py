"""The recommended fits, their uncertainty and their checks."""

from pvnb.fitting.curve._fit import CurveFit, fit_curve, fit_curves
from pvnb.fitting.datasheet._fit import DatasheetFit, fit_datasheet, fit_datasheets

__all__ = ["CurveFit", "DatasheetFit", "fit_curve", "fit_curves", "fit_datasheet", "fit_datasheets"]
