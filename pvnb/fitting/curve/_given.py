"""The forms in which Python users hand over a curve."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from pvnb.device import Curve
from pvnb.errors import InputError

_HEADINGS = {"voltage": "v|u|volts?|voltage", "current": "i|amps?|current"}


def as_given(curve: Any, current: Any, conditions: Mapping[str, Any]) -> Any:
    """A Curve, or a list of them, with those of the `conditions` that are not None."""
    stated = {name: value for name, value in conditions.items() if value is not None}
    if current is not None:
        if isinstance(curve, Curve):
            raise InputError("With a Curve, give the options by name, as in fit_curve(curve, diodes=2).")
        return Curve(curve, current, **stated)
    if isinstance(curve, pd.DataFrame):
        return Curve(**_columns(curve), **stated)
    if stated and isinstance(curve, Curve):
        return curve._with(**stated)
    return [as_given(sweep, None, stated) for sweep in curve] if stated and isinstance(curve, list | tuple) else curve


def _columns(table: pd.DataFrame) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for role, names in _HEADINGS.items():
        matches = [
            m for column in table if (m := re.fullmatch(rf"(?i)\s*(?:{names})\s*(?:[(\[](.*)[)\]])?\s*", str(column)))
        ]
        if len(matches) != 1:
            first, second = [*map(repr, table.columns[:2]), '"V"', '"I"'][:2]
            raise InputError(
                f"The table has no column that is plainly the {role}. "
                f"Name the two yourself, as in fit_curve(table[{first}], table[{second}])."
            )
        found |= {role: table[matches[0].string]} | ({f"{role}_unit": matches[0][1]} if matches[0][1] else {})
    return found
