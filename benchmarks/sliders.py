"""One step of a drag, in the kernel, against `interact` with a fresh figure."""

import contextlib
import io
import itertools
from functools import partial
from typing import Any

import ipywidgets
import numpy as np
from matplotlib.figure import Figure

import pvnb
from benchmarks.timing import compare, seconds
from pvnb import display


def drags() -> None:
    curve = pvnb.load_curve("rtc_france")
    values: dict[str, Any] = pvnb.fit_curve(curve).model.parameters

    def plain(series: float) -> None:
        values["resistance_series"] = series
        model = pvnb.DiodeModel(**values, temp_cell=33)
        current, figure = model.current(curve.voltage), Figure(figsize=(8.8, 2.9), layout="constrained")
        for axes, y in zip(figure.subplots(1, 3), (current, current * curve.voltage, current - curve.current)):
            axes.plot(curve.voltage, y)
            axes.set(xlabel="Voltage (V)", ylabel="y")
        figure.savefig(io.BytesIO(), format="png", dpi=100)

    with contextlib.redirect_stdout(io.StringIO()):
        theirs = _drag(ipywidgets.interactive(plain, series=(0.0, 0.2, 0.0002)).children[0])
    for name, panel, control in (
        ("model", display.model_panel(curve), "resistance_series"),
        ("surface", display.surface_panel(), "resistance_series"),
        ("datasheet", display.datasheet_panel(pvnb.load_datasheet("kc200gt")), "ideality"),
    ):
        compare(f"a drag in the {name} panel", _drag(panel.controls[control]), "interact with a fresh figure", theirs)


def _drag(slider: Any) -> float:
    positions = itertools.cycle(slider.min + (slider.max - slider.min) * np.linspace(0.1, 0.4, 20))
    move = partial(setattr, slider, "value")
    return seconds(lambda: move(next(positions)), 60)
