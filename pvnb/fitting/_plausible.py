"""Whether an ideality factor can be a real cell's, and what to suspect if not."""

IDEALITY = (0.7, 3.0)
_VOLTS_PER_SILICON_CELL = 0.65


def cell_count_hint(cells_in_series: int, v_oc: float) -> str:
    """A sentence on a cell count that does not suit the voltage, or ""."""
    per_cell = v_oc / cells_in_series
    found = f"With cells_in_series = {cells_in_series}, a cell has {per_cell:.3g} V"
    if cells_in_series % 2 == 0 and 0.25 < per_cell < 0.4:
        return f"{found}. Half-cut cells lie in two parallel strings: is the count {cells_in_series // 2}?"
    if per_cell > 1.5 or (per_cell < 0.4 and cells_in_series > 1):
        return f"{found}; a silicon device would have about {max(1, round(v_oc / _VOLTS_PER_SILICON_CELL))} cells."
    return ""


def ideality_warning(name: str, ideality: float, hint: str) -> str:
    if IDEALITY[0] <= ideality <= IDEALITY[1]:
        return ""
    return f"{name} = {ideality:.3g} per cell is implausible: real cells have about 1 to 2. {hint}".strip()
