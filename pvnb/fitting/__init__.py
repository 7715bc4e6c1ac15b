"""The recommended fits, their uncertainty and their checks."""

from pvnb.fitting._curve_fit import CurveFit, fit_curve, fit_curves
from pvnb.fitting._datasheet_fit import DatasheetFit, fit_datasheet, fit_datasheets

__all__ = ["CurveFit", "DatasheetFit", "fit_curve", "fit_curves", "fit_datasheet", "fit_datasheets"]
