"""A manufacturer's values at standard test conditions."""

from dataclasses import KW_ONLY, dataclass

from pvnb._checks import check_number, check_whole
from pvnb.errors import InputError

TEMP_STC = 25.0


@dataclass(frozen=True)
class Datasheet:
    """Values at 1000 W/m² and 25 °C, in V and A; `alpha_sc` in A/K, `beta_voc` in V/K, `gamma_pmp` in %/K."""

    v_oc: float
    i_sc: float
    v_mp: float
    i_mp: float
    cells_in_series: int
    _: KW_ONLY
    alpha_sc: float | None = None
    beta_voc: float | None = None
    gamma_pmp: float | None = None
    name: str = "module"

    def __post_init__(self) -> None:
        for name in ("v_oc", "i_sc", "v_mp", "i_mp"):
            vars(self)[name] = check_number(name, getattr(self, name), 0, above=True)
        vars(self)["cells_in_series"] = check_whole("cells_in_series", self.cells_in_series)
        if self.v_mp >= self.v_oc or self.i_mp >= self.i_sc:
            raise InputError("v_mp must be below v_oc, and i_mp below i_sc. Are two values swapped?")
