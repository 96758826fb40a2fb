import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gotl.studies import matching
from gotl.studies.matching import Frontier

points = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=9)


def frontier(pairs):
    return Frontier.of(*np.array(pairs, dtype=float).T)


def table(curves):
    rows = [
        ("house", curve, seed, *point) for (curve, seed), pairs in curves.items() for point in pairs
    ]
    return pd.DataFrame(rows, columns=["target", "curve", "seed", "comfort", "heat_kwh"])


@given(points)
def test_the_frontier_is_the_points_that_no_other_beats(pairs):
    unbeaten = {
        p for p in pairs if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in pairs)
    }
    assert list(zip(*frontier(pairs), strict=True)) == sorted(unbeaten)


@given(points, points)
def test_a_saving_is_the_mean_distance_inside_both_ranges(ours, theirs):
    ours, theirs = frontier(ours), frontier(theirs)
    low, high = max(ours.comfort[0], theirs.comfort[0]), min(ours.comfort[-1], theirs.comfort[-1])
    found = matching.saving(ours, theirs)
    if low > 0.9 * high:
        assert found is None
        return
    fine = np.linspace(low, high, 20_001)
    distance = np.interp(fine, *theirs) - np.interp(fine, *ours)
    assert (found.comfort_from, found.comfort_to) == (low, high)
    assert found.saving == pytest.approx(distance.mean(), abs=1e-3)
    assert found.saving_at_best_comfort == pytest.approx(distance[0])


@given(points, st.floats(0.01, 100))
def test_the_lower_hull_holds_the_best_point_for_any_weight(pairs, weight):
    comfort, cost = np.array(pairs, dtype=float).T
    total = cost + weight * comfort
    assert total[matching.lower_hull(comfort, cost)].min() == pytest.approx(total.min())


def test_the_best_baseline_is_the_lowest_at_each_level():
    runs = table(
        {
            ("mpc", 0): [(1, 90), (3, 70)],
            ("pi", 0): [(1, 100), (3, 95)],
            ("curve", 0): [(1, 120), (3, 75)],
        }
    )
    savings = matching.savings(runs.assign(controller=runs["curve"]), "comfort", [1, 3])
    best = savings[savings["against"] == "best baseline"]
    assert (set(best["curve"]), best["saving"].tolist()) == ({"mpc"}, [10, 5])


def test_seeds_are_compared_each_with_itself_and_those_apart_are_counted_out():
    runs = table(
        {
            ("a", 0): [(1, 100), (3, 80)],
            ("b", 0): [(1, 110), (3, 90)],
            ("a", 1): [(1, 200), (3, 180)],
            ("b", 1): [(1, 230), (3, 210), (np.nan, np.nan)],
            ("a", 2): [(1, 100), (2, 80)],
            ("b", 2): [(5, 10), (6, 5)],
        }
    )
    row = matching.savings(runs, "comfort").iloc[0]
    assert (row["curve"], row["seeds"], row["seeds_compared"]) == ("a", 3, 2)
    assert (row["saving"], row["saving_min"], row["saving_max"]) == (20, 10, 30)


def test_a_level_outside_a_curve_is_never_extrapolated():
    runs = table({("a", 0): [(1, 100), (3, 80)], ("b", 0): [(2, 110), (4, 90)]})
    savings = matching.savings(runs, "comfort", [1.5, 2.5, 3.5]).query("curve == 'a'")
    assert savings["saving"].tolist() == pytest.approx([np.nan, 20, np.nan], nan_ok=True)
    means = matching.at_levels(runs, "comfort", [1.5])["mean"].tolist()
    assert means == pytest.approx([95, np.nan], nan_ok=True)


def test_curves_apart_still_say_which_is_better_in_both():
    runs = table({("a", 0): [(1, 100)], ("b", 0): [(2, 120), (3, 110)], ("c", 0): [(9, 5)]})
    outright = matching.savings(runs, "comfort").set_index(["curve", "against"])["outright"]
    assert (outright["a", "b"], outright["b", "a"], outright["a", "c"]) == (1, -1, 0)


@pytest.mark.parametrize("ours", [[(0.2, 110), (0.294, 100)], [(0.5, 100)]])
def test_curves_that_barely_meet_give_a_figure_only_at_a_level_that_is_asked_for(ours):
    runs = table({("a", 0): ours, ("b", 0): [(0.286, 220), (0.31, 120), (1, 90)]})
    row = matching.savings(runs, "comfort").iloc[0]
    assert row["seeds_compared"] == 0 and np.isnan(row["saving"])
    assert matching.savings(runs, "comfort", [ours[-1][0]])["saving"][0] > 0


def test_a_models_own_controls_are_compared_at_their_one_level():
    runs = table({("a", 0): [(0, 110), (1, 90)], ("own", 0): [(0.5, 125)]})
    found = matching.savings(runs.assign(controller=runs["curve"]), "comfort")
    assert found["saving"].tolist() == [25, -25]


def test_the_interval_is_that_of_a_paired_t_test():
    ours, theirs = [100, 205, 298, 404], [110, 212, 310, 412]
    curves = {
        (name, seed): [(0, cost), (1, cost - 50)]
        for name, costs in (("a", ours), ("b", theirs))
        for seed, cost in enumerate(costs)
    }
    row = matching.savings(table(curves), "comfort").iloc[0]
    expected = stats.ttest_rel(theirs, ours).confidence_interval()
    assert (row["saving_ci_low"], row["saving_ci_high"]) == pytest.approx(expected)
    assert 0 < row["saving_share"] - row["saving_share_ci_low"] < 0.1
    assert np.isnan(matching.interval_95([3, 3, 3])).all()
