"""Optimisers against each other at equal budgets."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pvnb._checks import check_whole, unknown
from pvnb.device import Curve
from pvnb.errors import InputError
from pvnb.files import as_curve
from pvnb.files._latex import latex_text
from pvnb.files._writing import csv_text, write_atomically
from pvnb.optimizers import METHODS, Runs, minimize
from pvnb.optimizers._minimize import MAX_RUNS
from pvnb.optimizers._search import MAX_EVALUATIONS
from pvnb.review.benchmark._foreign import Conduct, Optimizer, run_foreign, scipy_de
from pvnb.review.benchmark._problems import PROBLEMS, Task, curve_problem, standard_problem
from pvnb.review.benchmark._ranking import friedman, pairwise, with_ties

_BUILT_IN = (*METHODS, "scipy_de")


class Benchmark:
    """What `benchmark` found. Each table has a column `problem`.

    `summary`: best, mean, worst and sd of the final values, the share of runs that `reached` the best known value, the
    mean `evaluations` used, and the Friedman `rank`. fit_curve is listed but not ranked: it uses derivatives.
    `problems`: the best known value, whether it is `certified` (proven to be the optimum, by `certify`), the `target`
    to reach, and `friedman_p`.
    `pairwise`: Mann-Whitney tests with Holm's correction within each problem.
    `success`: the share of runs that have reached the target, against evaluations.
    `runs[problem][optimizer]` are the runs themselves, and `flags` says in words what needs a second look.
    """

    summary: pd.DataFrame
    problems: pd.DataFrame
    pairwise: pd.DataFrame
    success: pd.DataFrame
    runs: dict[str, dict[str, Runs]]
    flags: list[str]

    def __init__(self, tasks: Mapping[str, Task], outcomes: Mapping[str, Mapping[str, tuple[Runs, Conduct]]]) -> None:
        self.runs = {problem: {name: runs for name, (runs, _) in found.items()} for problem, found in outcomes.items()}
        self.flags = [
            flag
            for problem, found in outcomes.items()
            for name, outcome in found.items()
            for flag in _flags(f"{name} on {problem}", tasks[problem], *outcome)
        ]
        parts = {problem: _tables(task, self.runs[problem]) for problem, task in tasks.items()}
        self.summary, self.problems, self.pairwise, self.success = (
            pd.concat(dict(zip(parts, tables)), names=["problem"]).reset_index(0).reset_index(drop=True)
            for tables in zip(*parts.values())
        )

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write summary, problems and pairwise as .csv and .tex, and success as .csv."""
        for name in ("summary", "problems", "pairwise"):
            write_atomically(Path(folder, f"{name}.csv"), csv_text(getattr(self, name)))
            write_atomically(Path(folder, f"{name}.tex"), latex_text(getattr(self, name)))
        write_atomically(Path(folder, "success.csv"), csv_text(self.success))


def benchmark(
    optimizers: Mapping[str, Optimizer] | None = None,
    *,
    methods: Sequence[str] = _BUILT_IN,
    problems: Sequence[str] = PROBLEMS,
    curves: Sequence[Curve] = (),
    runs: int = 30,
    seed: int = 0,
    evaluations: int = 20_000,
) -> Benchmark:
    """Run the built-in `methods` at their defaults, and your `optimizers`, on `problems` and on your `curves`.

    An optimiser is a function (objective, bounds, budget, rng). `objective` takes a point (d,) or points (d, n), and
    `bounds` has a row (low, high) per parameter. The best point that the objective saw is the result. A point outside
    the bounds is moved onto them, and the first call beyond the budget ends the run.
    """
    runs, seed = check_whole("runs", runs, 2, MAX_RUNS), check_whole("seed", seed, 0)
    evaluations = check_whole("evaluations", evaluations, 1, MAX_EVALUATIONS)
    foreign = _checked(optimizers or {}, methods)
    tasks = _tasks(problems, curves)
    outcomes: dict[str, dict[str, tuple[Runs, Conduct]]] = {problem: {} for problem in tasks}
    for name in dict.fromkeys([*foreign, *methods]):  # the user's go first, so that a slip in them shows at once
        for problem, (function, box, *_) in tasks.items():
            if name in foreign:
                outcomes[problem][name] = run_foreign(foreign[name], function, box, runs, seed, evaluations)
            else:
                found = minimize(function, box, name, runs=runs, seed=seed, evaluations=evaluations)
                outcomes[problem][name] = found, Conduct()
    return Benchmark(tasks, outcomes)


def _checked(optimizers: Mapping[str, Optimizer], methods: Sequence[str]) -> dict[str, Optimizer]:
    if not isinstance(optimizers, Mapping) or not all(map(callable, optimizers.values())):
        raise InputError('Give your optimisers by name, as in benchmark({"mine": my_function}).')
    for name in [methods] if isinstance(methods, str) else methods:
        if name not in _BUILT_IN or isinstance(methods, str):
            raise unknown("list of methods" if isinstance(methods, str) else "method", name, _BUILT_IN)
    if taken := set(optimizers) & {*methods, "fit_curve"}:
        raise InputError(f"{taken.pop()} is the name of a built-in method. Give yours another.")
    if not optimizers and not methods:
        raise InputError("There is no optimiser to run. Give methods, or your own.")
    return dict(optimizers) | ({"scipy_de": scipy_de} if "scipy_de" in methods else {})


def _tasks(problems: Sequence[str], curves: Sequence[Curve]) -> dict[str, Task]:
    tasks = {}
    for name in [problems] if isinstance(problems, str) else problems:
        if name not in PROBLEMS:
            raise unknown("problem", name, PROBLEMS)
        tasks[name] = standard_problem(name)
    for curve in map(as_curve, curves if isinstance(curves, list | tuple) else [curves]):  # type: ignore[arg-type]
        for diodes, ending in enumerate(("one_diode", "two_diodes"), 1):
            if f"{curve.name}_{ending}" in tasks:
                raise InputError(f"Two problems are named {curve.name}. Give each curve its own name.")
            tasks[f"{curve.name}_{ending}"] = curve_problem(curve, diodes)
    if not tasks:
        raise InputError("There is no problem to solve. Give problems or curves.")
    return tasks


def _tables(task: Task, runs: Mapping[str, Runs]) -> tuple[pd.DataFrame, ...]:
    finals = pd.DataFrame({name: found.fun for name, found in runs.items()})
    tied = with_ties(finals, task.target)
    ranks, p = friedman(tied)
    summary = finals.agg(["min", "mean", "max", "std"]).T.set_axis(["best", "mean", "worst", "sd"], axis=1)
    used = [found.evaluations.mean() for found in runs.values()]
    summary = summary.assign(reached=(finals <= task.target).mean(), evaluations=used, rank=ranks)
    summary = summary.sort_values("rank", kind="stable")
    if task.fit_curve is not None:
        summary.loc["fit_curve"] = [*[task.fit_curve] * 3, 0, float(task.fit_curve <= task.target), np.nan, np.nan]
    problem = dict(best_known=task.best_known, certified=task.certified, target=task.target, friedman_p=p)
    shares = {name: (found.history <= task.target).mean(axis=1) for name, found in runs.items()}
    success = pd.concat(shares, names=["optimizer"]).rename("reached").reset_index()
    return summary.reset_index(names="optimizer"), pd.DataFrame([problem]), pairwise(tied), success


def _flags(who: str, task: Task, runs: Runs, conduct: Conduct) -> list[str]:
    flags, seen = [], runs.fun.min()
    least = min(seen, conduct.least_claimed)
    if task.certified and task.is_beaten_by(least):
        flags.append(
            f"ERROR: {who} gives {least:.8g}, below the proven optimum {task.best_known:.8g}. That cannot be right."
        )
    elif least < task.floor - (task.target - task.best_known):
        flags.append(f"ERROR: {who} gives {least:.8g}, below the proven floor {task.floor:.8g}. That cannot be right.")
    elif task.is_beaten_by(seen):
        flags.append(
            f"{who} finds {seen:.8g}, below the best known value {task.best_known:.8g}. Check it: it is a record."
        )
    if conduct.outside:
        flags.append(f"{who} left the bounds with {conduct.outside:,} points, which were moved onto them.")
    return flags
