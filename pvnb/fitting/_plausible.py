"""Whether an ideality factor can be a real cell's, and what to suspect if not."""

from pvnb.errors import CodedWarning, option

IDEALITY = (0.7, 3.0)
_VOLTS_PER_SILICON_CELL = 0.65


def cell_count_warning(cells_in_series: int, v_oc: float) -> CodedWarning | None:
    """If the cell count does not suit the voltage."""
    per_cell = v_oc / cells_in_series
    found = f"With {option('cells_in_series')} = {cells_in_series}, a cell has {per_cell:.3g} V"
    if cells_in_series % 2 == 0 and 0.25 < per_cell < 0.4:
        half = option("cells_in_series", cells_in_series // 2)
        return CodedWarning(
            "cell_count", f"{found}. Half-cut cells lie in two parallel strings: for those, pass {half}."
        )
    if per_cell > 1.5 or (per_cell < 0.4 and cells_in_series > 1):
        likely = max(1, round(v_oc / _VOLTS_PER_SILICON_CELL))
        text = (
            f"{found}; a silicon device would have about {likely} cells. Pass its own count, as in "
            f"{option('cells_in_series', likely)}."
        )
        return CodedWarning("cell_count", text)
    return None


def ideality_warning(name: str, ideality: float, advice: str = "") -> CodedWarning | None:
    if IDEALITY[0] <= ideality <= IDEALITY[1]:
        return None
    text = f"{option(name)} = {ideality:.3g} per cell is implausible for one junction, which has about 1 to 2. {advice}"
    return CodedWarning("ideality", text.strip())
