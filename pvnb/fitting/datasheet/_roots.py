"""Bracketed roots of many functions at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pvnb._arrays import Array

_FEW = 8  # below this, a loop over brentq is quicker than setting up the array solver


def falling_root(function: Callable[..., Any], low: Any, high: Any, *arguments: Any) -> Array:
    """Where a function that falls from `low` to `high` crosses zero, or else the nearer end. Element by element."""
    from scipy.optimize import brentq, elementwise

    if isinstance(high, float):
        if not function(low, *arguments) > 0:
            return low
        return high if not function(high, *arguments) < 0 else brentq(function, low, high, arguments, 1e-15 * high)  # type: ignore[return-value]
    low, high, *rest = np.broadcast_arrays(low, high, *arguments)
    if len(low) < _FEW:
        return np.array([falling_root(function, *values) for values in zip(low, high, *rest)])
    found = elementwise.find_root(function, (low, high), args=rest, tolerances={"xrtol": 1e-13, "xatol": 1e-16})
    return np.where(found.status == -1, np.where(found.f_bracket[0] > 0, high, low), found.x)
