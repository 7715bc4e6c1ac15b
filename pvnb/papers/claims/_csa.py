"""The claims of Montoya, Ramírez-Vanegas and Grisales-Noreña (2022)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pvnb.device import load_datasheet
from pvnb.optimizers import Runs
from pvnb.papers import rules
from pvnb.papers._ledger import Ledger
from pvnb.papers._objectives import ThreePointObjective
from pvnb.papers._published import published, rounding_range
from pvnb.papers.claims._common import TIMING, all_of, distinct_solutions
from pvnb.papers.claims._settings import SETTINGS

_HEADLINE = 1e-28
_BUDGET = "its settings, which the paper does not state"
_GUESSES = {"vsa": _BUDGET, "sca": _BUDGET, "pso": _BUDGET, "cga": "a stand-in, since the paper only names it"}


def csa_comparison(
    parameters: Mapping[str, Any],
    result: Mapping[str, Runs],
    variants: Mapping[tuple[str, str], Runs],
    wilcoxon: pd.Series,
) -> Ledger:
    """`result` has each method's runs on the authors' objective.

    `variants` has our changed crows, by objective ("authors" or "corrected") and name. `wilcoxon` has the test's mean
    p for the finished runs, and then for their first guesses.
    """
    ledger = Ledger("04_csa_comparison", paper=SETTINGS["csa_comparison"], used=parameters)
    _rerun(ledger, result, *wilcoxon)
    _diagnose(ledger, variants)
    _replay(ledger)
    return ledger


def _rerun(ledger: Ledger, result: Mapping[str, Runs], finished: float, guessed: float) -> None:
    table3, crows = published("csa_table3"), result["csa"].fun
    check = rules.same_count(10, 100, _HEADLINE, crows)
    check = check._replace(reproduced=f"{check.reproduced}; the best is {crows.min():.2g}")
    note = "With the algorithm and settings as printed. We did not find the cause."
    ledger.rerun("The crow search reaches objectives below 1e-28", "Abstract, Table 2", check, note, kind="headline")

    tenth = {method: np.quantile(runs.fun, 0.1, method="inverted_cdf") for method, runs in result.items()}
    beaten = sum(tenth["csa"] < tenth[method] for method in _GUESSES)
    rule = "a lower objective at the best tenth of the runs, and below 1e-28"
    check = rules.holds("4 of 4", f"{beaten} of 4", rule, beaten == 4 and tenth["csa"] < _HEADLINE)
    claim, guess = "The crow search beats the four other algorithms", "the settings of those four"
    ledger.rerun(claim, "Conclusion", check, "In the published Table 3 it does.", kind="headline", assumes=guess)
    for method, guess in _GUESSES.items():
        check = rules.same_count(10, 100, table3[method].max(), result[method].fun)
        ledger.rerun(f"The ten best objectives of {method.upper()}", "Table 3", check, assumes=guess)

    check = rules.holds("ensured", f"guesses get mean p {guessed:.4f}", "the test rejects guesses", guessed <= 0.05)
    note = "Pure guesses pass the same test, so it cannot show that."
    ledger.rerun("The Wilcoxon test ensures the global optimum", "Conclusion", check, note, kind="headline")
    check = rules.holds("mean p 0.5486", f"mean p {finished:.4f}", "above the test's level of 0.05", finished > 0.05)
    ledger.rerun("The Wilcoxon test finds no difference between samples", "Section 5", check)


def _diagnose(ledger: Ledger, variants: Mapping[tuple[str, str], Runs]) -> None:
    for objective, claim, expected in (
        ("authors", "On the authors' objective, neither of our variants puts ten runs in 100 below 1e-28", False),
        ("corrected", "On the corrected objective, both variants do", True),
    ):
        shares = {name: (runs.fun < _HEADLINE).mean() for (on, name), runs in variants.items() if on == objective}
        here = "; ".join(f"{name}: {100 * share:.0f} in 100" for name, share in shares.items())
        outcome = all((share >= 0.1) == expected for share in shares.values())
        check = rules.holds("10 in 100", here, "at least as many" if expected else "fewer", outcome)
        ledger.rerun(claim, "Table 2", check, kind="diagnosis")


def _replay(ledger: Ledger) -> None:
    sheet = load_datasheet("kc200gt")
    corrected, authors = ThreePointObjective(sheet), ThreePointObjective(sheet, omit_minus_one=True)
    table2, table3, table4 = (published(f"csa_table{number}") for number in (2, 3, 4))

    digits = published("csa_table2", text=True)[corrected.names]
    attainable = rounding_range(lambda x: corrected.residuals(x)[2], digits, truncated=True)
    check = rules.replays(["0"] * 10, attainable, truncated=True)
    check = check._replace(holds=check.holds and distinct_solutions(digits.astype(float), np.zeros(10), 1) == 10)
    claim, note = "Ten different circuits fit the datasheet exactly", "The printed digits are cut off, not rounded."
    ledger.replay(claim, "Conclusion, Table 2", check, note, kind="headline")

    def gives_objective(objective: ThreePointObjective) -> rules.Check:
        pairs = {m: (f"{table3.loc[1, m]:.4e}", objective(table4.loc[m])) for m in ("sca", "cga")}
        return all_of({method.upper(): rules.printed(*pair) for method, pair in pairs.items()})

    tiny = int((corrected(table4.loc[["csa", "vsa", "pso"]].T) < _HEADLINE).sum())
    check = rules.holds("3 below 1e-28", f"{tiny} below 1e-28", "digits that small are rounding errors", tiny == 3)
    ledger.replay("The best solutions of CSA, VSA and PSO give their objectives", "Tables 3 and 4", check)
    claim, note = "The best solutions of SCA and CGA give their objectives", "The difference is of no practical weight."
    ledger.replay(claim, "Tables 3 and 4", gives_objective(corrected), note)
    claim = 'With the "- 1" left out of the photocurrent, those of SCA and CGA follow digit for digit'
    ledger.replay(claim, "Tables 3 and 4", gives_objective(authors), kind="diagnosis")

    ordered = sum(table3[method].is_monotonic_increasing for method in table3)
    check = rules.holds("5 columns", f"{ordered} columns", "in rising order", ordered == 5)
    ledger.replay("The ten best values are ranked", "Table 3", check, "SCA's tenth is probably 1.5123e-15.")
    span = np.ptp(table2.resistance_shunt)
    check = rules.holds("> 120", f"{span:.1f}", "above the stated limit", span > 120)
    ledger.replay("The shunt resistances span more than 120 ohm", "Section 5", check)
    ledger.replay("A run takes under 2 s", "Abstract", rules.not_checkable("1.80 s"), TIMING, kind="headline")
