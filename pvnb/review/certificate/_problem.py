"""What is to be bounded, and the pieces that the proof is cut into."""

import math
from typing import NamedTuple

import numpy as np

from pvnb._arrays import Array

Range = tuple[float, float]


class Problem(NamedTuple):
    """Errors are norms of the residual: its length, or with `absolute` its summed size."""

    voltage: Array
    current: Array
    absolute: bool

    def norm(self, residual: Array) -> float:
        return float(np.linalg.norm(residual, 1 if self.absolute else 2))

    @property
    def per_point(self) -> float:
        """A norm over this is the objective."""
        return 1.0 if self.absolute else math.sqrt(len(self.voltage))


class Box(NamedTuple):
    """No model with Rs in `series` and every diode's 1 / a in `sharpness` has a norm below `floor`."""

    floor: float
    series: Range
    sharpness: Range
    witnesses: tuple[Array, Array]  # a vector y for each end of `series`
