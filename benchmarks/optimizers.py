"""The cost of one evaluation in differential evolution, on RTC France with one diode."""

import json
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

import pvnb
from benchmarks.timing import compare, duration, seconds
from pvnb import papers

_RUNS, _POPULATION, _ITERATIONS = 30, 50, 300


def cost_per_evaluation(peers_python: Path | None) -> None:
    curve = pvnb.load_curve("rtc_france")
    function, box = papers.CurveObjective(curve), [(low + 1e-12, high) for low, high in papers.curve_bounds(curve, 1)]
    evaluations = _RUNS * _POPULATION * (_ITERATIONS + 1)
    settings = dict(runs=_RUNS, population=_POPULATION, iterations=_ITERATIONS)
    ours = seconds(lambda: pvnb.optimizers.minimize(function, box, "de", **settings), 9) / evaluations

    same = dict(strategy="rand2bin", mutation=0.5, recombination=0.9, popsize=_POPULATION // len(box))
    compare("DE, per evaluation", ours, "SciPy, vectorised, same settings", _scipy_cost(function, box, **same))
    compare("DE, per evaluation", ours, "SciPy, vectorised, its defaults", _scipy_cost(function, box))
    if peers_python:
        problem = json.dumps([curve.voltage.tolist(), curve.current.tolist(), box, _POPULATION, _ITERATIONS])
        answer = subprocess.check_output([peers_python, "-I", Path(__file__).with_name("peers.py"), problem], text=True)
        for peer, theirs in json.loads(answer.splitlines()[-1]).items():
            compare("DE, per evaluation", ours, peer, theirs)
    else:
        print("  mealpy and pygmo: skipped. Give the Python of an environment that has them with --peers.")
    low, high = np.transpose(box)
    points = np.random.default_rng(0).uniform(low, high, (_RUNS * _POPULATION, 5)).T.copy()
    with np.errstate():
        np.setbufsize(512)  # as inside minimize
        print(f"  the objective alone: {duration(seconds(lambda: function(points), 300) / points.shape[1])}")


def _scipy_cost(function: papers.CurveObjective, box: list[tuple[float, float]], **settings: Any) -> float:
    options = dict(maxiter=_ITERATIONS, tol=0, polish=False, vectorized=True, updating="deferred") | settings
    started = time.perf_counter()
    with np.errstate(all="ignore"):
        runs = [differential_evolution(function, box, rng=seed, **options) for seed in range(_RUNS)]
    return (time.perf_counter() - started) / sum((run.nit + 1) * len(run.population) for run in runs)
