"""Differential evolution, rand/2/bin."""

from pvnb.optimizers._operators import binomial_crossover, distinct_others, replace
from pvnb.optimizers._search import Search


def de(search: Search, *, population: int = 50, mutation: float = 0.5, crossover: float = 0.9) -> None:
    """Algorithms 1 to 3 of Junaidi et al. (2020); `mutation` is F and `crossover` is CR.

    The paper states neither its settings nor a boundary rule. The defaults are the customary ones, and a coordinate
    that leaves the box is drawn afresh, as in SciPy.
    """
    x = search.uniform(population)
    values = search.evaluate(x)
    for _ in search.progress(population):
        a, b, c, d, e = search.pick(x, distinct_others(search, population, 5)).swapaxes(0, 1)
        mutant = a + mutation * (b - c + d - e)
        trial = search.redraw_outside(binomial_crossover(search, x, mutant, crossover))
        trial_values = search.evaluate(trial)
        replace(x, values, trial, trial_values, trial_values <= values)
