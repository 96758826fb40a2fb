import itertools

import numpy as np
import pytest

from gotl.learning.features import centres, scales
from gotl.learning.transfer import tca
from gotl.learning.transfer.source import SourceModel, combine, transfer
from learning.rooms import (
    INPUTS,
    SETTINGS,
    least_squares_fit,
    one_step,
    regressors,
    rollout,
    season,
    source,
)

SEASONS = [season(3, 1, 1.5), season(2, 2, 0.8), season(4, 3, 1.0, 0.5)]
RANK = 18  # three lags of seven signals, less those of the constant inlet


def stacked(seasons):
    xs, ys = zip(*map(regressors, seasons), strict=True)
    return np.concatenate(xs), np.concatenate(ys), np.repeat(range(len(ys)), list(map(len, ys)))


def n_by_n_fit(seasons, m, mu):
    x, y, owner = stacked(seasons)
    x = x[:, x.std(axis=0) > 0]
    x = (x - x.mean(axis=0)) / x.std(axis=0)
    n, kernel = len(x), x @ x.T
    means = [(owner == house) / (owner == house).sum() for house in range(len(seasons))]
    mismatch = np.mean([np.outer(a - b, a - b) for a, b in itertools.combinations(means, 2)], 0)
    centring = np.eye(n) - 1 / n
    values, vectors = np.linalg.eig(
        np.linalg.solve(kernel @ mismatch @ kernel + mu * np.eye(n), kernel @ centring @ kernel)
    )
    return least_squares_fit(kernel @ vectors[:, np.argsort(-values.real)[:m]].real, y)


def transferred(choice, seasons=SEASONS):
    return transfer(SourceModel(source(*seasons).houses, 30, choice), INPUTS, 3)


@pytest.mark.parametrize(("houses", "m", "mu"), [(2, 5, 1), (3, 5, 100), (3, 10, 1), (3, 3, 1e6)])
def test_the_small_eigenproblem_equals_the_n_by_n_formula(houses, m, mu):
    seasons = SEASONS[:houses]
    model = transferred(tca.Tca(m, mu), seasons).model
    assert one_step(model, stacked(seasons)[0]) == pytest.approx(
        n_by_n_fit(seasons, m, mu), abs=1e-5
    )


@pytest.mark.parametrize("m", [RANK, 30])
def test_at_full_rank_it_is_pooled_least_squares_and_says_so(m):
    x, y, _ = stacked(SEASONS)
    result = transferred(tca.Tca(m, 1))
    assert one_step(result.model, x) == pytest.approx(least_squares_fit(x, y), abs=1e-6)
    assert f"m = {RANK}, the full rank" in result.notes[-1]


def test_all_the_components_span_what_pooling_does():
    grams = [house.gram for house in source(*SEASONS).houses]
    pooled = tca.Pooled(sum(grams), np.tile(scales(INPUTS), 3))
    basis = pooled.components(sum(map(tca.house_moments, grams)), 1.0)
    assert pooled.least_squares(basis) == pytest.approx(pooled.least_squares())


def test_cross_validation_equals_fitting_without_each_third_and_rolling_over_it():
    candidates, sizes = [tca.Tca(5, 1), tca.Tca(10, 100), tca.Tca(30, 1)], scales(INPUTS)
    centred = [rows - centres(INPUTS) for rows in SEASONS]
    grams = [tca.gram_of(rows, 3) for rows in centred]
    folds, expected = tca.CrossValidation(grams, np.tile(sizes, 3), candidates, 1e9), np.zeros(3)
    for i, rows in enumerate(centred):
        folds.add_house(rows, 3, 12)
        x, y = regressors(rows)
        for third in np.array_split(np.arange(len(rows)), 3):
            rest = np.delete(np.column_stack([x, np.ones(len(x)), y]), third[:-3], axis=0)
            for j, candidate in enumerate(candidates):
                others = [*grams[:i], rest.T @ rest, *grams[i + 1 :]]
                theta = tca.fit(others, np.tile(sizes, 3), candidate)[0]
                for start in range(third[0], third[-1] - 13, 12):
                    window = rows[start : start + 15]
                    forecast = rollout(lambda x, theta=theta: np.append(x, 1) @ theta, window, 3)
                    expected[j] += np.sqrt(np.mean((forecast - window[3:, 0]) ** 2))
    assert folds.errors == pytest.approx(expected, rel=1e-5)
    best = candidates[expected.argmin()]
    assert folds.best() == best
    chosen = combine([source(rows) for rows in SEASONS], INPUTS, SETTINGS).tca
    assert chosen.components >= 15
