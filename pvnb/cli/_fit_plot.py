"""`pvnb fit --plot`."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pvnb.cli._fit_files import Request, curves_of
from pvnb.cli._summaries import title_of
from pvnb.device._model import model_of, parameter_names
from pvnb.display._style import picture
from pvnb.display.plots._fits import plot_fits
from pvnb.files._writing import write_atomically
from pvnb.fitting.curve._usable_points import usable_points

MOST_CURVES = 24


def write_plot(table: pd.DataFrame, paths: Sequence[Path], request: Request, destination: Path) -> int:
    """Draw the first fits on the points that they used, and return how many."""
    curves = curves_of(paths, request.reading)
    sweeps: Iterable[Any] = [list(curves)] if request.joint else curves
    names, fits = parameter_names(request.options["diodes"]), []
    for row, curve in zip(table[table.source != ""].to_dict("records"), sweeps):
        if pd.notna(row["rmse"]):
            first, voltage, current, *_ = usable_points(curve, len(names), request.options["selection"])
            model = model_of([row[name] for name in names], first.cells_in_series, first.temp_cell)
            fits.append((first._with(voltage=voltage, current=current, name=title_of(row)), {"fit": model}))
        if len(fits) == MOST_CURVES:
            break
    if fits:
        write_atomically(destination, picture(plot_fits(fits), destination.suffix[1:].lower()))
    return len(fits)
