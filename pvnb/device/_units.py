"""Units and numbers as people write them."""

import re
import unicodedata
from typing import Any

from pvnb._checks import check_number
from pvnb.errors import InputError, option

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_SPELLED = {"kilo": "k", "milli": "m", "micro": "u", "nano": "n", "volts": "v", "volt": "v", "percent": "%", "pct": "%"}
_SPELLED |= {"amperes": "a", "ampere": "a", "amps": "a", "amp": "a", " dc": "", "μ": "u", "−": "-", "–": "-"}
_AREAS = {"cm": 1.0, "m": 1e4, "mm": 0.01}  # in cm²
_UNIT = re.compile(
    r"(?P<prefix>[kmunp]?)(?P<base>[vaw%])"
    r"(?:/(?:sq)?(?P<area>[cm]?m)2|(?P<per_area>[cm]?m)-2|(?P<thermal>/(?:°|deg|o)?[ck]|°?[ck]-1))?"
)
_QUANTITY = re.compile(r"([-+]? ?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)")


def parse_unit(text: str) -> tuple[str, float] | None:
    """The plain unit ("V", "A", "A/cm2", "V/K", "%/K" and so on) and the factor to it, or None if `text` is no unit."""
    plain = unicodedata.normalize("NFKC", text).lower()
    for spelled, short in _SPELLED.items():
        plain = plain.replace(spelled, short)
    found = _UNIT.fullmatch(re.sub(r"[\s^*·.{}$]", "", plain))
    if not found or found["prefix"] + found["base"] in ("pv", "nv"):  # as in I_PV
        return None
    unit, factor = found["base"].upper(), _PREFIXES[found["prefix"]]
    if area := found["area"] or found["per_area"]:
        return f"{unit}/cm2", factor / _AREAS[area]
    return f"{unit}/K" if found["thermal"] else unit, factor


def quantity(name: str, value: Any, units: dict[str, float], example: str) -> float:
    """A number, or a text such as "-123 mV/K". `units` gives the factor for each plain unit that is allowed."""
    if not isinstance(value, str):
        return check_number(name, value)
    found = _QUANTITY.fullmatch(re.sub("[−–]", "-", value).strip())
    unit, factor = (parse_unit(found[2]) or ("?", 1.0)) if found and found[2] else ("", 1.0)
    if not found or (unit and unit not in units):
        raise InputError(
            f"Cannot read {option(name)} = {value!r:.60}. Give a number, alone or with a unit, as in {example}."
        )
    return check_number(name, float(found[1].replace(",", ".").replace(" ", "")) * factor * units.get(unit, 1.0))
