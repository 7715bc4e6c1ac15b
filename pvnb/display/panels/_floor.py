"""The proven floor, for a range of ideality that the reader chooses."""

from pvnb.device import Curve
from pvnb.display._style import styled, subplots
from pvnb.display.panels._canvas import Canvas
from pvnb.display.panels._panel import Panel
from pvnb.display.panels._sliders import slider
from pvnb.display.plots._floor import draw_witness
from pvnb.errors import InputError
from pvnb.review.certificate._certify import certify, checked_range, rounded_down


def floor_panel(curve: Curve, *, ideality: tuple[float, float] = (1, 2), objective: str = "residual") -> "FloorPanel":
    """Sliders for the range of ideality. Each move proves the floor again, as `panel.certificate`."""
    return FloorPanel(curve, checked_range("ideality", ideality, positive=True), objective)


class FloorPanel(Panel):
    def __init__(self, curve: Curve, ideality: tuple[float, float], objective: str) -> None:
        super().__init__()
        self._curve, self._objective = curve, objective
        ends = min(0.5, ideality[0]), max(5.0, ideality[1])
        self.controls = {
            "low": slider("Lowest ideality", *ends, ideality[0], continuous_update=False),
            "high": slider("Highest ideality", *ends, ideality[1], continuous_update=False),
        }
        self._start(list(self.controls.values()))

    def _is_slow(self, changed: str | None) -> bool:
        return True

    @styled
    def _draw(self, changed: str | None) -> None:
        low, high = self.controls["low"].value, self.controls["high"].value
        if low > high:
            raise InputError("The lowest ideality is above the highest. Move one of them back.")
        self.certificate = proof = certify(self._curve, objective=self._objective, ideality=(low, high), seconds=3)
        figure, (weights, effects) = subplots(2, height=3.2)
        draw_witness(proof, weights, effects)
        self._picture.value = Canvas(figure).frame()
        unit = self._curve.current_unit
        self._report(
            {
                "Proven floor": f"{rounded_down(proof.lower_bound)} {unit}",
                "Best model": f"{proof.best:.5e} {unit}",
                "Its diodes": f"{len(proof._circuit.voltage_scale)}",
            }
        )
