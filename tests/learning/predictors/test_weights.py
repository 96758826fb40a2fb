import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gotl.learning.predictors.weights import WeightRule

seeds, starts = st.integers(0, 10_000), st.integers(0, 40).map(lambda index: index / 40)


def blended_losses(rule, rng):
    """Of two models whose errors do not depend on α."""
    target, source = rng.normal(size=(2, 12)) * rng.uniform(0.1, 2, (2, 1))
    return (((1 - rule.grid[:, None]) * target + rule.grid[:, None] * source) ** 2).sum(axis=1)


@given(seeds)
def test_with_errors_independent_of_alpha_the_risk_is_convex_and_local_minima_are_global(seed):
    rule, rng = WeightRule(), np.random.default_rng(seed)
    for _ in range(10):
        rule.update(blended_losses(rule, rng))
        assert np.diff(rule.risk, 2).min() > -1e-9
        walls = np.r_[np.inf, rule.risk, np.inf]
        local = (rule.risk <= walls[:-2]) & (rule.risk <= walls[2:])
        assert rule.risk[local] == pytest.approx(rule.risk.min())


@given(seeds, starts)
def test_alpha_reaches_a_fixed_minimum_within_forty_moves_and_stays(seed, start):
    rule = WeightRule(start=start)
    losses, alphas = blended_losses(rule, np.random.default_rng(seed)), [start]
    for _ in range(50):
        rule.update(losses)
        alphas.append(rule.alpha)
    assert set(alphas[40:]) == {rule.grid[losses.argmin()]}
    assert np.abs(np.diff(alphas)).max() <= 0.025 + 1e-12


def test_alpha_can_reach_zero_and_return_to_one():
    rule = WeightRule()
    for slope, end in ((1, 0.0), (-100, 1.0)):
        for _ in range(40):
            rule.update(slope * rule.grid)
        assert rule.alpha == end


@pytest.mark.parametrize(
    ("losses", "alpha"),
    [([1, 1, 1], 0.5), ([1, 2, 0], 1.0), ([0, 2, 1], 0.0), ([np.nan, 1, np.inf], 0.5)],
)
def test_ties_stay_and_the_better_of_two_better_neighbours_wins(losses, alpha):
    rule = WeightRule(step=0.5, start=0.5)
    rule.update(losses)
    assert rule.alpha == alpha


def test_a_diverged_interval_counts_only_up_to_the_cap_and_forgetting_fades_it():
    rule = WeightRule(step=0.5, forgetting=0.5, cap=10)
    rule.update([np.nan, 1e300, 2])
    rule.update([1, 1, 1])
    assert rule.risk.tolist() == [6, 6, 2]


def test_the_classifier_example_drops_an_unlike_source_and_keeps_a_like_one(capsys):
    path = Path(__file__).parents[3] / "examples/classifier.py"
    example = runpy.run_path(str(path), run_name="__main__")
    assert "blend: mean log loss" in capsys.readouterr().out
    alphas, losses = example["learn"]()
    assert alphas[0] == 1
    assert alphas[-1] < 0.3
    assert losses["blend"] < 1.05 * losses["target"] < losses["source"]
    alphas, losses = example["learn"](truth=example["SOURCE"])
    assert min(alphas) > 0.8
    assert losses["blend"] < losses["target"]
