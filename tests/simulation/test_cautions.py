import pandas as pd

from gotl.simulation.cautions import undelivered_flow
from gotl.simulation.loop import DecisionLog


def test_a_flow_that_was_not_delivered_is_counted_and_dated():
    index = pd.date_range("2009-11-01", periods=4, freq="30min")
    tables = {"hall": pd.DataFrame({"heating": [0.0, 0.99, 0.0, 0.5]}, index=index)}
    assert undelivered_flow(tables, {"hall": DecisionLog([0, 1, 0, 0.5])}) == []
    (warning,) = undelivered_flow(tables, {"hall": DecisionLog([0, 1, 1, 1])})
    assert "in 2 of 4 steps, first at 01 Nov 01:00" in warning
