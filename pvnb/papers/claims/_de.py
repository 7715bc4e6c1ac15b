"""The claims of Junaidi, Erwan, Danial, Simanjuntak and Hiendro (2020)."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pvnb.device import load_curve
from pvnb.optimizers import Runs
from pvnb.papers import rules
from pvnb.papers._ledger import Ledger
from pvnb.papers._objectives import CurveObjective
from pvnb.papers._published import printed_interval, published, rounding_range
from pvnb.papers.claims._common import DIODES, all_of
from pvnb.papers.claims._settings import SETTINGS

_GUESS = "the population size, F and CR, which the paper does not state"
_ITERATIONS = {1: 20_000, 2: 30_000}


def de_rtc_france(
    parameters: Mapping[str, Any], result: Mapping[int, Runs], *, floors: Mapping[int, float] | None = None
) -> Ledger:
    """`result` has the trials with 1 and with 2 diodes, and `floors` what `certify` proves for each on RTC France."""
    ledger = Ledger("02_de_rtc_france", paper=SETTINGS["de_rtc_france"], used=parameters)
    _rerun(ledger, result, parameters["population"])
    _statistics(ledger, result)
    _replay(ledger)
    _optima(ledger, floors)
    return ledger


def _rerun(ledger: Ledger, result: Mapping[int, Runs], population: int) -> None:
    digits = published("de_table2", text=True)["min"]
    goal = {d: float(printed_interval(digits[d])[1]) for d in DIODES}
    least = {d: result[d].fun.min() for d in DIODES}
    reached = all(least[d] <= goal[d] for d in DIODES)
    for d, title in DIODES.items():
        check = rules.holds(digits[d], f"{least[d]:.4e}", "at or below the printed digits", least[d] <= goal[d])
        claim = f"DE reaches an RMSE of {digits[d]} A with {title}"
        ledger.rerun(claim, "Conclusion", check, kind="headline", assumes=_GUESS)
    theirs, ours = f"{digits[2]} against {digits[1]}", f"{least[2]:.4e} against {least[1]:.4e}"
    check = rules.holds(
        theirs, ours, "both published RMSEs are reached, in this order", reached and least[2] < least[1]
    )
    ledger.rerun("Two diodes fit better than one", "Conclusion", check, kind="headline", assumes=_GUESS)

    needed = {d: _evaluations_to(goal[d], result[d]) / population for d in DIODES}
    texts = {d: f"{needed[d]:.0f}" if math.isfinite(needed[d]) else "never" for d in DIODES}
    rule = "iterations until the median trial has the published RMSE"
    check = rules.holds("20000 against 30000", " against ".join(texts.values()), rule, needed[1] < needed[2] < math.inf)
    ledger.rerun("One diode converges faster than two", "Conclusion", check, kind="headline", assumes=_GUESS)
    parts = {
        t: rules.holds(f"{_ITERATIONS[d]}", texts[d], rule, needed[d] <= _ITERATIONS[d]) for d, t in DIODES.items()
    }
    ledger.rerun("The stated iterations suffice to converge", "Section IV", all_of(parts), assumes=_GUESS)


def _evaluations_to(goal: float, runs: Runs) -> float:
    there = runs.history.median(axis=1) <= goal
    return float(there.idxmax()) if there.any() else math.inf


def _statistics(ledger: Ledger, result: Mapping[int, Runs]) -> None:
    table2, digits = published("de_table2"), published("de_table2", text=True)
    for d, title in DIODES.items():
        best = result[d].x[result[d].fun.argmin()]
        if d == 2 and best[2] < best[4]:  # the paper puts the larger ideality first
            best = best[[0, 3, 4, 1, 2, 5, 6]]
        names = CurveObjective(load_curve("rtc_france"), diodes=d).names
        equal = [rules.printed(digits.loc[d, name], value).holds for name, value in zip(names, best)]
        here = f"{equal.count(True)} equal"
        check = rules.holds(f"{len(equal)} parameters", here, "equal to the printed digits", all(equal))
        ledger.rerun(f"The best parameters with {title}", "Table 2", check, assumes=_GUESS)

    worst = {t: rules.same_count(30, 30, table2.loc[d, "max"], result[d].fun) for d, t in DIODES.items()}
    ledger.rerun("No trial is worse than the published worst", "Table 2", all_of(worst), assumes=_GUESS)
    means = {t: rules.same_mean(table2["mean"][d], table2.sd[d], 30, result[d].fun) for d, t in DIODES.items()}
    ledger.rerun("The mean RMSE over the trials", "Table 2", all_of(means), assumes=_GUESS)
    sds = {t: rules.same_sd(table2.loc[d, "sd"], 30, result[d].fun) for d, t in DIODES.items()}
    ledger.rerun("The standard deviation of the RMSE", "Table 2", all_of(sds), assumes=_GUESS)


def _replay(ledger: Ledger) -> None:
    curve, digits = load_curve("rtc_france"), published("de_table2", text=True)
    precise = {d: CurveObjective(curve, diodes=d) for d in DIODES}
    stated = {d: CurveObjective(curve, diodes=d, volts_per_kelvin=1.38e-23 / 1.6e-19) for d in DIODES}

    def gives_rmse(objectives: Mapping[int, CurveObjective]) -> rules.Check:
        ranges = {d: rounding_range(f, digits.loc[d, f.names]) for d, f in objectives.items()}
        return all_of({title: rules.replays(digits.loc[d, "min"], ranges[d]) for d, title in DIODES.items()})

    table1 = published("de_table1", text=True)
    power = rounding_range(lambda x: x[0] * x[1], table1[["voltage", "current"]])
    ledger.replay("The power column is voltage times current", "Table 1", rules.replays(table1.power, power))
    claim = "With the stated k and q, the parameters give the RMSE"
    ledger.replay(claim, "Section II, Table 2", gives_rmse(stated), "The constants are printed with too few digits.")
    errors = {t: np.abs(precise[d].residuals(digits.loc[d, precise[d].names].astype(float))) for d, t in DIODES.items()}
    note = "Residuals at the printed parameters, with precise k and q."
    check = all_of({title: rules.below(0.0025, error) for title, error in errors.items()})
    ledger.replay("Every error of the current is below 0.0025 A", "Figure 5", check, note)
    check = all_of({title: rules.below(0.0015, error * np.abs(curve.voltage)) for title, error in errors.items()})
    ledger.replay("Every error of the power is below 0.0015 W", "Figure 5", check, note)

    claim = "With precise k and q, the parameters give the RMSE"
    ledger.replay(claim, "Table 2", gives_rmse(precise), kind="diagnosis")


def _optima(ledger: Ledger, floors: Mapping[int, float] | None) -> None:
    digits, optimum = published("de_table2", text=True), published("rtc_france_best_known").residual
    check = rules.printed(digits.loc[1, "min"], floors[1] if floors else optimum[1])
    note = "Ours is the proven floor." if floors else ""
    ledger.replay("The one-diode RMSE is the least possible", "Table 2", check, note, kind="diagnosis")
    lower = optimum[2] < printed_interval(digits.loc[2, "min"])[0]
    check = rules.holds(digits.loc[2, "min"], f"{optimum[2]:.4e}", "below the printed digits", lower)
    note = "The paper does not claim to have found the optimum."
    if floors:
        note += f" It is proven that no number of diodes gets below {math.floor(floors[2] * 1e8) / 1e8:.4e} A."
    ledger.replay("A slightly lower two-diode RMSE exists", "Table 2", check, note, kind="diagnosis")
