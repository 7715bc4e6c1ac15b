"""What all panels share: controls, a picture, a line of numbers, and a place for errors.

Panels use `observe` and an Image widget. `interact` and Output widgets flicker, hide exceptions and can hang papermill.
A redraw finishes inside the handler, so the browser holds back a slider's later values and no stale frames queue up.
"""

import base64
import html
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np
from PIL import Image

from pvnb.device._model import UNITS, base_name
from pvnb.display._show import PLAIN_TEXT
from pvnb.display._style import PUBLISHED, symbol
from pvnb.errors import InputError, Message

_STEPS = 1000


class Panel:
    """Live in JupyterLab, and a still picture where no kernel runs. `controls` holds its widgets by name."""

    def __init__(self) -> None:
        self.controls: dict[str, Any] = {}
        self._picture = widgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"})
        self._numbers, self._message = widgets.HTML(), widgets.HTML()
        self._box = widgets.VBox()
        self._held = False

    def _draw(self, changed: str | None) -> None:
        """Update the picture and the numbers after the control `changed` moved, or from scratch."""
        raise NotImplementedError

    def _start(self, *rows: Sequence[Any]) -> None:
        lines = [widgets.Box(list(row), layout={"flex_flow": "row wrap"}) for row in rows]
        self._box.children = [*lines, self._picture, self._numbers, self._message]
        for name, control in self.controls.items():
            if control.has_trait("value"):
                control.observe(partial(self._on_change, name), "value")
        with np.errstate(all="ignore"):
            self._draw(None)  # unguarded: bad arguments should fail the cell

    def _on_change(self, name: str, change: Any) -> None:
        if not _is_snap(change):
            self._redraw(name)

    def _redraw(self, changed: str | None = None) -> None:
        if self._held:
            return
        try:
            with np.errstate(all="ignore"), self._message.hold_sync():
                self._say()
                self._draw(changed)
        except Exception as error:  # an exception in a callback would appear nowhere on the page
            self._numbers.value = ""
            cause = error.message if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            self._say(cause, "The picture is the last one that could be drawn.")

    @contextmanager
    def _holding(self) -> Iterator[None]:
        """Move controls without drawing."""
        held, self._held = self._held, True
        try:
            yield
        finally:
            self._held = held

    def _say(self, *messages: str) -> None:
        worded = (text.worded(self._wording) if isinstance(text, Message) else text for text in messages)
        text = "<br>".join(map(html.escape, worded))
        self._message.value = text and PLAIN_TEXT.format(f'<p style="color:{PUBLISHED};line-height:1.4">{text}</p>')

    def _wording(self, name: str, value: str | None) -> str:
        """An option as its field is labelled, and a parameter as its symbol."""
        if base_name(name) in UNITS:
            return symbol(name)
        label = re.sub(r" \(.*\)$", "", self.controls[name].description) if name in self.controls else name
        return label if value is None else f"{value} as {label}"

    def _report(self, numbers: Mapping[str, str]) -> None:
        cells = "".join(
            f'<div style="min-width:6.5em;padding-right:1em"><small>{html.escape(label)}</small><br>'
            f"<b>{html.escape(value)}</b></div>"
            for label, value in numbers.items()
        )
        self._numbers.value = PLAIN_TEXT.format(
            f'<div style="display:flex;flex-wrap:wrap;line-height:1.4">{cells}</div>'
        )

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        bundle = self._box._repr_mimebundle_() | {"text/plain": "<a panel: run this cell in JupyterLab to use it>"}
        if self._picture.value:
            still = io.BytesIO()
            Image.open(io.BytesIO(self._picture.value)).save(still, "png")
            bundle["image/png"] = base64.b64encode(still.getvalue()).decode()
        return bundle


def _is_snap(change: Any) -> bool:
    """The browser moves a slider to its nearest step and reports that as a change. The exact value must survive it."""
    control = change.owner
    if not isinstance(control, widgets.FloatSlider | widgets.FloatLogSlider):
        return False
    old, new = (_reach(control, value) / control.step for value in (change.old, change.new))
    return bool(abs(new - old) < 0.501 and abs(new - round(new)) < 1e-3)


def _reach(control: Any, value: float) -> float:
    """How far along a slider a value lies, on the scale of its ends and steps."""
    return (np.log10(value) if isinstance(control, widgets.FloatLogSlider) else value) - control.min


def look(label: str) -> dict[str, Any]:
    """Keywords that line controls up in two columns at laptop width."""
    return {"description": label, "style": {"description_width": "150px"}, "layout": {"width": "430px"}}


def slider(label: str, low: float, high: float, value: float, *, log: bool = False, **options: Any) -> Any:
    if log:
        low, high = np.log10([low, high]).tolist()
    kind = widgets.FloatLogSlider if log else widgets.FloatSlider
    options = {"step": (high - low) / _STEPS, "readout_format": ".3e" if log else ".4g"} | options
    return kind(value=value, min=low, max=high, **look(label), **options)


def set_range(control: Any, low: float, high: float, value: float) -> None:
    """For a linear slider, whose ends must never cross on the way."""
    with control.hold_sync():
        control.min = 0
        control.max = high
        control.min = low
        set_value(control, value)


def set_value(control: Any, value: float) -> None:
    """The browser's readout shows the nearest step, so stretch the steps a little until one falls on the value."""
    with control.hold_sync():
        control.value = value
        reach = _reach(control, control.value)
        step = (control.max - control.min) / _STEPS
        control.step = float(reach / round(reach / step) if reach > step / 2 > 0 else step)
        # In one message, the value last: else the browser snaps it to the old steps and reports that as a drag.
        control.send_state(["min", "max", "step", "value"])
