"""The figures of a transfer study, from made-up daily objectives."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gotl.reports.transfer import overview
from gotl.reports.transfer_findings import TransferFindings
from gotl.studies.sweep.gains import Gains, Pair, no_help_from_day


def pair(gains, seed=0, start="", no_source=100.0):
    return Pair(seed, start, no_source - np.array(gains, float), np.full(len(gains), no_source))


@pytest.mark.parametrize(
    ("gains", "expected"),
    [
        ([30, 20, 5, 0, 0, 0], 4),
        ([30, 20, -9, -9, -9, -9], 3),
        ([-5, 30, 0, 0], 3),
        ([30, 0.5, -0.5, 0.9, 0.9, 0.9], 2),
        ([-5, -5, 3], 1),
        ([0, 0, 0], 1),
        ([5, 5, 5], np.inf),
    ],
)
def test_a_source_no_longer_helps_once_its_gain_stops_growing(gains, expected):
    for no_source in (100.0, -100.0):
        one = pair(gains, no_source=no_source)
        assert no_help_from_day(one.objective, one.no_source) == expected


def test_a_source_does_not_still_help_where_every_single_run_has_stopped():
    pairs = [pair([30, -25, 20]), pair([-20, 30, -5], seed=1)]
    assert no_help_from_day(*np.mean([[p.objective, p.no_source] for p in pairs], axis=0)) == np.inf
    assert Gains(pairs).rows()[0]["no_help_from_day"] == 3


def test_a_loss_from_one_start_is_named_although_the_mean_gains():
    pairs = [pair([30, 30, 30], start="11-01"), pair([-9, -9, -9], start="01-15")]
    names = {"target": "a", "source": "b", "predictor": "gotl", "source_is_target": False}
    rows = pd.DataFrame(
        names | row | {"kappa": 100, "start": start, "is_whole": start == "all"}
        for start, some in {"11-01": pairs[:1], "01-15": pairs[1:], "all": pairs}.items()
        for row in Gains(some).rows()
    )
    verdict = overview(TransferFindings(rows, rows, pd.DataFrame(), [], is_cut=True))[0].text
    assert "gains most, 10.5%" in verdict
    assert "starting on 01-15: gotl from b raises the objective after 3 days by 9.0%" in verdict


def test_each_length_has_the_interval_of_a_paired_t_test():
    days = np.random.default_rng(0).gamma(5, 10, (5, 2, 30))
    rows = Gains([Pair(seed, "", *one) for seed, one in enumerate(days)]).rows()
    assert [row["days"] for row in rows] == [3, 7, 28, 30]
    for row in rows:
        ours, theirs = days[:, :, : row["days"]].sum(axis=2).T
        expected = stats.ttest_rel(theirs, ours).confidence_interval()
        assert (row["gain_ci_low"], row["gain_ci_high"]) == pytest.approx(tuple(expected))
        assert row["gain_share"] == pytest.approx(1 - ours.sum() / theirs.sum())


def test_a_gain_keeps_its_sign_where_prices_are_negative():
    assert Gains([pair([10], no_source=-100.0)]).rows()[0]["gain_share"] == pytest.approx(0.1)


def test_seasons_of_different_lengths_share_only_the_lengths_that_all_reach():
    rows = Gains([pair([1] * 10, start="11-01"), pair([3] * 5, start="03-27")]).rows()
    assert [(row["after"], row["gain"]) for row in rows] == [("3 days", 6), ("season", 12.5)]


@pytest.mark.parametrize(("of_seed", "of_start"), [(0, 3), (3, 0), (3, 3)])
def test_the_interval_holds_although_runs_share_a_household_or_the_weather(of_seed, of_start):
    rng, held = np.random.default_rng(0), 0
    for _ in range(150):
        gains = (
            rng.normal(5, 1, (4, 4)) + rng.normal(0, of_seed, (4, 1)) + rng.normal(0, of_start, 4)
        )
        pairs = [pair([gain], seed, str(start)) for (seed, start), gain in np.ndenumerate(gains)]
        found = Gains(pairs).after(1)
        held += found["gain_ci_low"] < 5 < found["gain_ci_high"]
    assert held / 150 > 0.92
