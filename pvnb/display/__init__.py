"""Figures and tables for notebooks. Importing this loads matplotlib and IPython."""

from pvnb.display._circuit import plot_circuit
from pvnb.display._curves import plot_curves, plot_errors
from pvnb.display._runs import plot_convergence, plot_final_values
from pvnb.display._show import show_claims, show_figure, show_table, show_verdicts
from pvnb.display._solutions import plot_parallel, plot_solutions

__all__ = [
    "plot_circuit",
    "plot_convergence",
    "plot_curves",
    "plot_errors",
    "plot_final_values",
    "plot_parallel",
    "plot_solutions",
    "show_claims",
    "show_figure",
    "show_table",
    "show_verdicts",
]
