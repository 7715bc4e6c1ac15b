"""The claims of AlRashidi, El-Naggar and AlHajri."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from pvnb.device import Curve, load_curve
from pvnb.optimizers import Runs
from pvnb.papers import rules
from pvnb.papers._ledger import Ledger
from pvnb.papers._objectives import CurveObjective
from pvnb.papers._published import published, rounding_range
from pvnb.papers.claims._settings import SETTINGS

_TOTAL = "0.0505855"
_GUESS = "the starts, steps and bounds, which the paper does not state"


def pattern_search_double_diode(
    parameters: Mapping[str, Any], result: Runs, optimum: float, temperature: float, *, floor: float | None = None
) -> Ledger:
    """`optimum` is the least summed error, and `temperature` (°C) the one at which Table I best gives Table II.

    `floor` is what `pvnb.certify` proves for any number of diodes.
    """
    ledger = Ledger("05_pattern_search_double_diode", paper=SETTINGS["pattern_search_double_diode"], used=parameters)
    total, low, high = float(_TOTAL), result.fun.min(), result.fun.max()

    claim, check = f"Pattern search fits two diodes, to a summed error of {_TOTAL} A", rules.below(total, low)
    ledger.rerun(claim, "Abstract, Section V", check, "Our best start is shown.", kind="headline", assumes=_GUESS)
    rule = "all starts reach the published error, and agree to one digit"
    check = rules.holds("insensitive", f"{low:.4f} to {high:.4f}", rule, high < total and f"{low:.1g}" == f"{high:.1g}")
    ledger.rerun("The result does not depend on the start", "Section IV", check, assumes=_GUESS)
    check = rules.holds(_TOTAL, f"{optimum:.6f}", "less than half", optimum < total / 2)
    note = "The paper aims at the optimum, and says only that its fit is reasonable."
    if floor:
        note += f" It is proven that no number of diodes gets below {math.floor(floor * 1e4) / 1e4:.4f} A."
    ledger.rerun("Less than half the published error is possible", "Section V", check, note, kind="diagnosis")

    least, most = rounding_range(lambda x: x[0], published("pattern_search_table2", text=True)[["absolute_error"]])
    ledger.replay("The errors add up to the total", "Table II", rules.replays(_TOTAL, (least.sum(), most.sum())))
    guess = "the measurement's 33 °C, since the paper states no temperature"
    check = rules.replays(_TOTAL, rounding_range(_objective(33), published("pattern_search_table1", text=True).loc[2]))
    ledger.replay("The parameters give the total", "Tables I and II", check, assumes=guess)
    claim = f"At {temperature:.1f} °C, or with an ideality 0.3 % higher, the parameters nearly give the total"
    warmer = _objective(temperature)(published("pattern_search_table1").loc[2].to_numpy())
    check = rules.holds(_TOTAL, f"{warmer:.4f}", "equal to two digits", f"{warmer:.2g}" == f"{total:.2g}")
    ledger.replay(claim, "Tables I and II", check, kind="diagnosis")
    check = rules.not_checkable("seven parameters")
    ledger.replay("Pattern search ends at these parameters", "Table I", check, "The start and steps are not stated.")
    return ledger


def _objective(temp_cell: float) -> Callable[[Any], Any]:
    """Of parameters as Table I has them, with the shunt as a conductance."""
    measured = load_curve("rtc_france")
    objective = CurveObjective(
        Curve(measured.voltage, measured.current, temp_cell=temp_cell), diodes=2, objective="absolute"
    )
    return lambda x: objective([*x[:-1], 1 / x[-1]])
