"""Rules that turn a published and a reproduced value into a verdict.

A tolerance comes from the printed digits or from sampling error at the 1 % level. No rule takes one as an argument.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from pvnb.papers._published import printed_interval

__all__ = [
    "Check",
    "below",
    "holds",
    "not_checkable",
    "printed",
    "replays",
    "same_count",
    "same_mean",
    "same_sd",
    "same_spread",
]

_LEVEL = 0.01


class Check(NamedTuple):
    """Two values as text, the rule that compares them, and whether it holds (None: it cannot be applied)."""

    published: str
    reproduced: str
    rule: str
    holds: bool | None


def printed(published: str, value: float) -> Check:
    """`value` rounds to the `published` digits."""
    low, high = printed_interval(published)
    digits = len(published.lower().split("e")[0].replace(".", "").lstrip("-0"))
    return Check(published, f"{value:.{digits + 1}g}", "equal to the printed digits", bool(low <= value <= high))


def below(limit: float, values: ArrayLike) -> Check:
    """Every value is below `limit`."""
    largest = float(np.max(np.asarray(values)))
    return Check(f"< {limit:g}", f"{largest:.4g}", "below the stated limit", largest < limit)


def replays(published: ArrayLike, attainable: tuple[ArrayLike, ArrayLike], *, truncated: bool = False) -> Check:
    """Each printed result is within the range that `rounding_range` found. A printed "0" means 0."""
    digits = np.asarray(published, dtype=str)
    low, high = (np.where(digits == "0", 0, end) for end in printed_interval(digits, truncated=truncated))
    least, most = (np.asarray(end) for end in attainable)
    agree = (least <= high) & (low <= most)
    rule = f"attainable from parameters that {'are truncated' if truncated else 'round'} to the printed ones"
    if agree.ndim == 0:
        return Check(str(digits), f"{least:.5g} to {most:.5g}", rule, bool(agree))
    return Check(f"{agree.size} values", f"{agree.sum()} agree", rule, bool(agree.all()))


def same_count(count: int, runs: int, limit: float, values: ArrayLike) -> Check:
    """`count` of the paper's `runs` ended at or below `limit`, and about the same share of `values` does."""
    ours = np.asarray(values)
    reached = int((ours <= limit).sum())
    p = stats.fisher_exact([[count, runs - count], [reached, ours.size - reached]]).pvalue
    rule = "same share within sampling error (Fisher's exact test, 1 %)"
    return Check(f"{count} of {runs} runs <= {limit:.5g}", f"{reached} of {ours.size}", rule, bool(p >= _LEVEL))


def same_mean(mean: float, sd: float, runs: int, values: ArrayLike) -> Check:
    """The mean of `values` agrees with a published mean and standard deviation of `runs` runs."""
    ours = np.asarray(values)
    our_sd = ours.std(ddof=1) if ours.size > 1 else 0.0
    p = stats.ttest_ind_from_stats(mean, sd, runs, ours.mean(), our_sd, max(ours.size, 2), equal_var=False).pvalue
    rule = "same mean within sampling error (Welch's test, 1 %)"
    return Check(f"{mean:.5g} (sd {sd:.3g})", f"{ours.mean():.5g} (sd {our_sd:.3g})", rule, bool(p >= _LEVEL))


def same_sd(sd: float, runs: int, values: ArrayLike) -> Check:
    """The standard deviation of `values` agrees with a published one of `runs` runs."""
    ours = np.asarray(values)
    our_sd = ours.std(ddof=1) if ours.size > 1 else 0.0
    lower_tail = stats.f.cdf((our_sd / sd) ** 2, max(ours.size - 1, 1), runs - 1)
    rule = "same variance within sampling error (F test, 1 %)"
    return Check(f"{sd:.3g}", f"{our_sd:.3g}", rule, bool(_LEVEL / 2 <= lower_tail <= 1 - _LEVEL / 2))


def same_spread(published: ArrayLike, values: ArrayLike) -> Check:
    """The two samples could come from one distribution."""
    samples = np.asarray(published), np.asarray(values)
    theirs, ours = (f"median {np.median(s):.3g}, {s.min():.3g} to {s.max():.3g}" for s in samples)
    rule = "same distribution within sampling error (Kolmogorov-Smirnov test, 1 %)"
    return Check(theirs, ours, rule, bool(stats.ks_2samp(*samples).pvalue >= _LEVEL))


def holds(published: str, reproduced: str, rule: str, outcome: object) -> Check:
    """A statement that no other rule fits; `outcome` is its computed truth."""
    return Check(published, reproduced, rule, bool(outcome))


def not_checkable(published: str) -> Check:
    """A claim that cannot be tested. The ledger wants a note that says why."""
    return Check(published, "", "none", None)
