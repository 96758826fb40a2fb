import numpy as np
import pytest
from scipy.stats import truncnorm

from gotl.control.sensing.rounding import Rounding


@pytest.mark.parametrize("predicted_c", [20.6, 20.8, 21.0, 21.4])
def test_the_estimate_is_the_mean_of_the_forecast_within_the_readings_step(predicted_c):
    rounding, room_c = Rounding(0.5), np.array([21.0, 21.0])
    rounding.refine(room_c, predicted_c, 0.5, 0.01)
    edges = (np.array([20.75, 21.25]) - predicted_c) / 0.1
    exact = truncnorm(*edges, loc=predicted_c, scale=0.1)
    assert (room_c[-1], rounding.variance_k2) == pytest.approx((exact.mean(), exact.var()))


def test_a_wild_forecast_leaves_the_estimate_within_the_step():
    room_c = np.array([21.0, 21.0])
    Rounding(0.5).refine(room_c, 60.0, 0.5, 0.0)
    assert 21.2 < room_c[-1] <= 21.25
