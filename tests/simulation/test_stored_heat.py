"""The estimate of stored heat, against a house whose stores are known."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import nnls

from gotl.simulation.stored_heat import _positive_fit, stored_kwh

SLAB_KWH_K, ROOM_KWH_K, SLAB_KW_K, LOSS_KW_K, GAINS_KW = 5.0, 15.0, 1.0, 0.25, 0.5


def season(setpoints_c):
    """A thermostat's ledger on a slab, and the heat in the house after each step."""
    slab_c, room_c, rows = 25.0, 21.0, []
    for step, setpoint_c in enumerate(setpoints_c):
        outdoor_c, heat_kw = 3 * np.sin(step / 48 * 2 * np.pi), 10.0 * (room_c < setpoint_c)
        row, up_kw = (room_c, outdoor_c, heat_kw / 2), SLAB_KW_K * (slab_c - room_c)
        slab_c += (heat_kw - up_kw) / SLAB_KWH_K / 2
        room_c += (up_kw + GAINS_KW - LOSS_KW_K * (room_c - outdoor_c)) / ROOM_KWH_K / 2
        rows.append((*row, SLAB_KWH_K * slab_c + ROOM_KWH_K * room_c))
    return pd.DataFrame(rows, columns=["room_c", "outdoor_c", "heat_kwh", "held_kwh"])


@pytest.mark.parametrize(("days", "burn_in_days"), [(3, 0), (10, 0), (30, 0), (10, 5)])
@pytest.mark.parametrize(("throughout_k", "last_day_k"), [(-2, 0), (0, -9), (0, 3), (1, -9)])
def test_the_estimate_is_the_heat_in_the_stores(days, burn_in_days, throughout_k, last_day_k):
    setpoints_c = np.full(48 * days, 21.0)
    theirs = season(setpoints_c)
    setpoints_c[-48:] += last_day_k
    ours = season(setpoints_c + throughout_k)
    more_kwh = np.r_[0, ours["held_kwh"] - theirs["held_kwh"]]
    found = stored_kwh({"a": ours}, {"a": theirs}, 48 * (days - burn_in_days), 0.5)
    assert found == pytest.approx(more_kwh[-1] - more_kwh[48 * burn_in_days], rel=0.1, abs=4)


def test_a_run_that_equals_its_baseline_stores_nothing():
    same = {"a": season(np.full(96, 21.0))}
    assert stored_kwh(same, same, 96, 0.5) == 0


@pytest.mark.parametrize("seed", range(10))
def test_the_fit_is_scipys_non_negative_least_squares(seed):
    random = np.random.default_rng(seed)
    regressors = random.normal(size=(200, 4)).cumsum(axis=0) * [1000, 1, 1, 10]
    wanted = regressors @ random.normal(size=4) + random.normal(size=200)
    expected = nnls(regressors, wanted)[0]
    assert _positive_fit(regressors, wanted) == pytest.approx(expected, rel=1e-4, abs=1e-4)
