"""pvlib's table of CEC modules, as it comes."""

from typing import Any

import pandas as pd

from pvnb.device import Datasheet
from pvnb.device._datasheet import COEFFICIENTS, REQUIRED

_CEC = dict(
    zip(
        ("V_oc_ref", "I_sc_ref", "V_mp_ref", "I_mp_ref", "N_s", "alpha_sc", "beta_oc", "gamma_r"),
        (*REQUIRED, *COEFFICIENTS),
    )
)


def with_our_names(table: pd.DataFrame) -> pd.DataFrame:
    """pvlib has a column for each module."""
    table = table.T if "V_oc_ref" in table.index else table
    if "V_oc_ref" not in table:
        return table
    return table.rename(columns={theirs: ours for theirs, ours in _CEC.items() if ours not in table})


def as_sheet(given: Any) -> Any:
    """One module of that table as a Datasheet. Anything else stays as it is."""
    if not isinstance(given, pd.Series):
        return given
    values = given.rename(_CEC).dropna()
    if not set(REQUIRED) <= set(values.index):
        return given
    return Datasheet(**{name: values[name] for name in _CEC.values() if name in values}, name=str(given.name))
