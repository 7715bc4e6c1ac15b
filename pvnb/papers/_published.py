"""The published numbers, and what their printed rounding leaves open."""

import itertools
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize

from pvnb._arrays import Array
from pvnb._checks import unknown
from pvnb.device import Curve, load_curve

_TABLES = Path(__file__).parent / "tables"


def published(table: str, *, text: bool = False) -> pd.DataFrame:
    """A paper's table, such as "sca_table2". With `text`, numbers stay strings with their printed digits."""
    names = sorted(path.stem for path in _TABLES.glob("*.csv"))
    if table not in names:
        raise unknown("table", table, names)
    path = _TABLES / f"{table}.csv"
    frame = pd.read_csv(path)
    keys = [column for column in frame if column in ("diodes", "method")] or [frame.columns[0]]
    if text:
        frame = pd.read_csv(path, dtype={column: str for column in frame if column not in keys})
    return frame.set_index(keys)


def curve_bounds(curve: Curve, diodes: int) -> list[tuple[float, float]]:
    """The search box of Junaidi et al. (2020), scaled by how much larger `curve` is than the RTC France cell.

    The ideality runs from 1 to 2, unless the cell count is plainly too low: then it takes up the difference.
    """
    reference = load_curve("rtc_france")
    current = float(
        (curve.current.max() if curve.current.max() > 0 else -curve.current.min()) / reference.current.max()
    )
    resistance = float(np.abs(curve.voltage).max() / reference.voltage.max()) / current
    per_cell = float(curve.voltage[curve.current >= 0].max(initial=0)) / curve.cells_in_series
    cells = per_cell / float(reference.voltage.max()) if per_cell > 1.5 else 1
    return [
        (0, current),
        *[(0, 1e-6 * current), (cells, 2 * cells)] * diodes,
        (0, 0.5 * resistance),
        (0, 100 * resistance),
    ]


def printed_interval(printed: ArrayLike, *, truncated: bool = False) -> tuple[Array, Array]:
    """The lowest and highest numbers that round, or are truncated, to the printed ones."""
    digits = np.asarray(printed, dtype=str)
    half_unit = np.vectorize(lambda text: 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent))(digits)
    middle = digits.astype(float)
    if truncated:
        middle = middle + np.copysign(half_unit, middle)
    return middle - half_unit, middle + half_unit


def rounding_range(
    function: Callable[[Array], Any], printed: ArrayLike, *, truncated: bool = False
) -> tuple[Array, Array]:
    """The least and greatest value of `function` over all parameters that round to the `printed` strings.

    With `truncated`, the digits were cut off instead: the range is as wide, but lies above the printed number.
    For a table of points (n, d), the function must be monotonic within the rounding, so that corners suffice.
    For one point (d,), a minimum inside the box is searched for too.
    """
    low, high = printed_interval(printed, truncated=truncated)
    corners = np.array(list(itertools.product((0, 1), repeat=low.shape[-1])))
    values = np.array([function((low + corner * (high - low)).T) for corner in corners])
    if low.ndim > 1:
        return values.min(axis=0), values.max(axis=0)
    inside = optimize.minimize(
        lambda share: function(low + share * (high - low)) / values.min(),
        np.full(len(low), 0.5),
        method="SLSQP",
        bounds=[(0, 1)] * len(low),
        options={"ftol": 1e-14, "maxiter": 500},
    )
    return values.min() * min(inside.fun, 1), values.max()
