"""The devices that the papers use. data/README.md credits them."""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from pvnb._checks import unknown
from pvnb.device._curve import Curve
from pvnb.device._datasheet import Datasheet

_DATA = Path(__file__).parent / "data"


def _table(file: str) -> dict[str, dict[str, str]]:
    with open(_DATA / file, newline="", encoding="utf-8") as lines:
        return {row.pop("name"): row for row in csv.DictReader(lines)}


CURVES, DATASHEETS = _table("curves.csv"), _table("datasheets.csv")


def load_curve(name: str) -> Curve:
    """The measured curve "rtc_france": a 57 mm silicon cell at 33 °C and 1000 W/m²."""
    conditions = _row(CURVES, "curve", name)
    voltage, current = np.loadtxt(_DATA / f"{conditions['name']}.csv", delimiter=",", skiprows=1, unpack=True)
    return Curve(voltage, current, **conditions)


def load_datasheet(name: str) -> Datasheet:
    """The datasheet of the module "kc200gt", "sq85" or "st40"."""
    return Datasheet(**_row(DATASHEETS, "datasheet", name))


def _row(rows: dict[str, dict[str, str]], kind: str, name: str) -> dict[str, Any]:
    key = str(name).lower()
    if key not in rows:
        raise unknown(kind, name, rows)
    return {"name": key} | {column: float(value) for column, value in rows[key].items()}
