import numpy as np
import pytest

import pvnb
from pvnb.papers import Ledger, rounding_range, rules

SAMPLE = np.random.default_rng(0).normal(10, 1, 30)


@pytest.mark.parametrize(
    ("rule", "passing", "failing"),
    [
        (rules.printed, ("9.8602e-4", 9.86024e-4), ("9.8602e-4", 9.86026e-4)),
        (rules.printed, ("1.6", 1.604), ("1.6000", 1.604)),
        (rules.below, (1, [0, 0.9]), (1, [0, 1])),
        (rules.below, (1, 0), (1, np.nan)),
        (rules.replays, (["0", "1.5"], ([-1, 1.54], [1, 2])), (["0", "1.5"], ([0.1, 1.54], [1, 2]))),
        (rules.same_count, (15, 30, 10, SAMPLE), (29, 30, 10, SAMPLE)),
        (rules.same_mean, (10, 1, 30, SAMPLE), (11, 1, 30, SAMPLE)),
        (rules.same_sd, (1, 30, SAMPLE), (2, 30, SAMPLE)),
        (rules.same_spread, (SAMPLE[:15], SAMPLE[15:]), (SAMPLE + 2, SAMPLE)),
    ],
)
def test_each_rule_can_pass_and_fail(rule, passing, failing):
    assert (rule(*passing).holds, rule(*failing).holds) == (True, False)


def test_rounding_range_finds_corners_and_inner_minima():
    assert np.ravel(rounding_range(lambda x: x[0] - x[1], [["2.0", "1"]])) == pytest.approx([0.45, 1.55])
    assert np.ravel(rounding_range(lambda x: x[0], [["2.0"]], truncated=True)) == pytest.approx([2.0, 2.1])
    assert rounding_range(lambda x: 1 + (x[0] - 2.2) ** 2, ["2"]) == pytest.approx((1, 1.49))


@pytest.mark.parametrize(("runs", "verdict"), [(100, "differs"), (5, "other_settings")])
def test_a_changed_setting_voids_reruns_alone(runs, verdict):
    ledger = Ledger("paper", paper={"runs": 100, "box": [0, 1]}, used={"runs": runs, "box": (0.0, 1.0), "seed": 7})
    for _ in range(2):
        ledger.replay("a", "Table 1", rules.below(1, 0))
        ledger.rerun("b", "Table 2", rules.below(1, 2))
        ledger.replay("c", "Abstract", rules.not_checkable("2 s"), "A timing.")
    assert list(ledger.table().verdict) == ["reproduced", verdict, "not_checkable"]


def test_not_checkable_needs_a_reason():
    with pytest.raises(pvnb.InputError, match="says why"):
        Ledger("paper", paper={}, used={}).replay("c", "Abstract", rules.not_checkable("2 s"))
