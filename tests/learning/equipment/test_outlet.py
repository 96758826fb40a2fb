import numpy as np
import pytest

from gotl.learning.equipment.outlet import DEFAULT_DROP_K, OutletModel, fit_outlet, outlet_gram
from learning.rooms import SETTINGS

ROOM, FLOWS = np.array([0.1, -0.2, -0.4]), np.array([-0.1, -0.2, -0.3, -0.5, -0.8, -1.5])
THETA = np.r_[ROOM, FLOWS, 14.0]


def water(steps=3000):
    """Room, heating and drop. With no flow, a plant reports no drop at all."""
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.normal(21, 1, steps), rng.integers(0, 2, steps), np.zeros(steps)])
    rows[:6, 1] = 0
    for t in np.flatnonzero(rows[:, 1]):
        rows[t, 2] = 14 + ROOM @ (rows[t - 2 : t + 1, 0] - 21) + FLOWS @ rows[t - 6 : t, 1]
    return rows


def test_the_drop_is_fitted_on_flowing_steps_with_a_known_drop_only():
    rows = water()
    rows[100:200, 2] = np.nan
    assert fit_outlet(outlet_gram(*rows.T)) == pytest.approx(THETA, abs=1e-3)


def test_a_source_that_never_heated_gives_the_default_drop():
    gram = outlet_gram(np.full(50, 21.0), np.zeros(50), np.zeros(50))
    assert fit_outlet(gram).tolist() == [0] * 9 + [DEFAULT_DROP_K]


def test_the_target_replaces_the_sources_model_online():
    rows, model = water(), OutletModel(np.r_[np.zeros(9), 5.0], SETTINGS)
    for start in range(0, len(rows), 12):
        model.learn(rows[start : start + 18])
    assert model.fit.theta == pytest.approx(THETA, abs=0.03)


def test_the_planners_matrices_give_each_steps_drop():
    rows, now = water(), 500
    model, planned = OutletModel(THETA, SETTINGS), rows[now : now + 12]
    gain_k = np.tri(12) / 10  # any split of the temperatures into free and heated will do
    free_c = rows[now + 1 : now + 13, 0] - gain_k @ planned[:, 1]
    drop_k = model.free_drop_k(rows[: now + 1, 0], rows[:now, 1], free_c)
    drop_k += model.effect_k(gain_k) @ planned[:, 1]
    assert drop_k * planned[:, 1] == pytest.approx(planned[:, 2])
