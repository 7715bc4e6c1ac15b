"""Figures, tables and slider panels for notebooks. Importing this loads matplotlib and IPython."""

from pvnb.display._benchmark import plot_progress, plot_success
from pvnb.display._circuit import plot_circuit
from pvnb.display._claims import show_claims, show_verdicts
from pvnb.display._curve_panel import curve_panel
from pvnb.display._curves import plot_curves, plot_errors
from pvnb.display._datasheet_panel import datasheet_panel, plot_family
from pvnb.display._fits import plot_fit
from pvnb.display._model_panel import model_panel
from pvnb.display._optimizer_panel import optimizer_panel
from pvnb.display._runs import plot_convergence, plot_final_values
from pvnb.display._sensitivity import landscape_panel, plot_sensitivity
from pvnb.display._show import show_figure, show_table
from pvnb.display._solutions import plot_parallel, plot_solutions
from pvnb.display._surface_panel import surface_panel

__all__ = [
    "curve_panel",
    "datasheet_panel",
    "landscape_panel",
    "model_panel",
    "optimizer_panel",
    "plot_circuit",
    "plot_convergence",
    "plot_curves",
    "plot_errors",
    "plot_family",
    "plot_final_values",
    "plot_fit",
    "plot_parallel",
    "plot_progress",
    "plot_sensitivity",
    "plot_solutions",
    "plot_success",
    "show_claims",
    "show_figure",
    "show_table",
    "show_verdicts",
    "surface_panel",
]
