"""Success-history adaptive differential evolution with linear population size reduction."""

import numpy as np

from pvnb._arrays import Array
from pvnb.optimizers._operators import binomial_crossover, distinct_others, fittest, replace, round_half_up
from pvnb.optimizers._search import Search

_FINAL_POPULATION = 4
_TERMINAL = -1.0


def lshade(search: Search, *, population: int | None = None, memory: int = 5, best_share: float = 0.11) -> None:
    """Equations 20 to 27 of Biswas et al. (2019), after Tanabe and Fukunaga (2014).

    `population` is the initial size, by default 18 per dimension. As in Biswas's paper there is no archive and a trial
    wins a tie; `memory` (H) and `best_share` (p) come from the authors' code (github.com/P-N-Suganthan/CODES,
    2018-RenEnergy-Param-Solar.zip). The 0.1 of equation 24 is taken as the standard deviation. Deviations: the guides
    are the best max(2, round(p N)) members, as in that code and not in the paper, and the last generation is cut short
    at the budget.
    """
    initial = size = population or 18 * search.dimensions
    x = search.uniform(size)
    values = search.evaluate(x)
    used = size
    memory_f, memory_cr = np.full((2, memory, search.runs), 0.5)
    next_slot = np.zeros(search.runs, dtype=np.intp)
    while search.running:
        x, values = fittest(search, x, values, size)
        slot = search.integers(memory, size)
        mean_cr = search.pick(memory_cr, slot)
        cr = np.where(mean_cr == _TERMINAL, 0, np.clip(mean_cr + 0.1 * search.normal(size), 0, 1))
        f = np.minimum(_positive_cauchy(search, search.pick(memory_f, slot)), 1)

        pbest = search.pick(x, search.integers(max(2, round_half_up(best_share * size)), size))
        r1, r2 = search.pick(x, distinct_others(search, size, 2)).swapaxes(0, 1)
        mutant = x + f * (pbest - x) + f * (r1 - r2)
        inside = search.clip(mutant)
        mutant = np.where(inside == mutant, mutant, (inside + x) / 2)
        trial = binomial_crossover(search, x, mutant, cr)
        trial_values = search.evaluate(trial)

        gain = np.where(trial_values < values, np.minimum(values - trial_values, 1e300), 0)
        replace(x, values, trial, trial_values, trial_values <= values)
        learned = np.flatnonzero(gain.any(axis=0))
        cell = next_slot[learned], learned
        memory_f[cell] = _lehmer_mean(f, gain)[learned]
        new_cr = np.nan_to_num(_lehmer_mean(cr, gain)[learned], nan=_TERMINAL)  # 0 / 0: every successful CR was 0
        memory_cr[cell] = np.where(memory_cr[cell] == _TERMINAL, _TERMINAL, new_cr)
        next_slot[learned] = (next_slot[learned] + 1) % memory

        used += size
        size = max(_FINAL_POPULATION, round_half_up(initial + (_FINAL_POPULATION - initial) * used / search.budget))


def _positive_cauchy(search: Search, location: Array) -> Array:
    """Cauchy numbers of scale 0.1, given that they are positive: the same as redrawing until they are."""
    lowest_angle = np.arctan(-location / 0.1)
    return location + 0.1 * np.tan(lowest_angle + (np.pi / 2 - lowest_angle) * search.random(len(location)))


def _lehmer_mean(samples: Array, gain: Array) -> Array:
    weighted = gain / gain.max(axis=0) * samples
    return (weighted * samples).sum(axis=0) / weighted.sum(axis=0)
