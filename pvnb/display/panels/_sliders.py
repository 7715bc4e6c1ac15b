"""Sliders that hold exact values, with read-outs that can be typed into."""

from typing import Any

import ipywidgets as widgets
import numpy as np

_STEPS = 1000


def look(label: str, width: int = 430) -> dict[str, Any]:
    """Keywords that line controls up in two columns at laptop width."""
    return {"description": label, "style": {"description_width": "150px"}, "layout": {"width": f"{width}px"}}


class _Linear(widgets.FloatSlider):
    unit = ""


class _Logarithmic(widgets.FloatLogSlider):
    unit = ""


def slider(label: str, low: float, high: float, value: float, *, log: bool = False, unit: str = "", **more: Any) -> Any:
    if log:
        low, high = np.log10([low, high]).tolist()
    options = {"step": (high - low) / _STEPS} | more
    control = (_Logarithmic if log else _Linear)(
        value=value, min=low, max=high, readout=False, **look(label, 326), **options
    )
    control.unit = unit
    return control


def has_readout(control: Any) -> bool:
    return isinstance(control, _Linear | _Logarithmic)


def is_snap(change: Any) -> bool:
    """The browser moves a slider to its nearest step and reports that as a change. The exact value must survive it."""
    control = change.owner
    if not has_readout(control):
        return False
    old, new = (_reach(control, value) / control.step for value in (change.old, change.new))
    return bool(abs(new - old) < 0.501 and abs(new - round(new)) < 1e-3)


def set_range(control: Any, low: float, high: float, value: float) -> None:
    """For a linear slider, whose ends must never cross on the way."""
    with control.hold_sync():
        control.min = 0
        control.max = high
        control.min = low
        set_value(control, value)


def set_value(control: Any, value: float) -> None:
    """Stretch the steps a little until one falls on the value, so that the browser leaves it there."""
    with control.hold_sync():
        control.value = value
        reach = _reach(control, control.value)
        step = (control.max - control.min) / _STEPS
        control.step = float(reach / round(reach / step) if reach > step / 2 > 0 else step)
        # In one message, the value last: else the browser snaps it to the old steps and reports that as a drag.
        control.send_state(["min", "max", "step", "value"])


def _reach(control: Any, value: float) -> float:
    """How far along a slider a value lies, on the scale of its ends and steps."""
    return (np.log10(value) if isinstance(control, _Logarithmic) else value) - control.min
