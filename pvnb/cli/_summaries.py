"""Rows of fits as text for a terminal."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pvnb.device._model import UNITS, base_name

_PER_AREA = {"A": "A/cm2", "ohm": "ohm cm2", "W": "W/cm2"}
_KEY_POINTS = {"i_sc": "A", "v_oc": "V", "i_mp": "A", "v_mp": "V", "p_mp": "W", "fill_factor": ""}


def curve_summary(row: Mapping[str, Any]) -> str:
    def unit(plain: str) -> str:
        return plain if row["current_unit"] == "A" else _PER_AREA.get(plain, plain)

    lines = [f"{title_of(row)}: cells_in_series {row['cells_in_series']}, temp_cell {row['temp_cell']:g} C"]
    for name in (name for name in row if base_name(name) in UNITS):
        interval = f"95 %: {row[f'{name}_low']:.5g} to {row[f'{name}_high']:.5g}" if f"{name}_low" in row else ""
        lines.append(_line(name, row[name], unit(UNITS[base_name(name)]), interval))
    lines += [_line(name, row[name], unit("A")) for name in ("rmse", "rmse_residual")]
    if row["objective"] == "log":
        lines.append("  A dark curve, fitted on the logarithm of the current.")
    else:
        lines.append("  The model's key points:")
        lines += [_line(name, row[name], unit(plain)) for name, plain in _KEY_POINTS.items()]
    return "\n".join(lines)


def datasheet_summary(row: Mapping[str, Any]) -> str:
    lines = [f"{row['name']}: cells_in_series {row['cells_in_series']}, at 1000 W/m2 and 25 C"]
    lines += [_line(name, row[name], unit) for name, unit in UNITS.items()]
    lines += [_line("adjust", row["adjust"], "%")] * bool(row["adjust"])
    for name, unit in (("beta_voc", "V/K"), ("gamma_pmp", "%/K")):
        given = "" if pd.isna(row[name]) else f"datasheet: {row[name]:.6g}"
        lines.append(_line(f"model's {name}", row[f"model_{name}"], unit, given))
    return "\n".join(lines)


def title_of(row: Mapping[str, Any]) -> str:
    file, name = row.get("file", ""), row["name"]
    return f"{file} [{name}]" if file and name and name != Path(file).stem else file or name


def _line(name: str, value: float, unit: str, remark: str = "") -> str:
    return f"  {name:<22}{value:>12.6g} {unit:<8}{remark}".rstrip()
