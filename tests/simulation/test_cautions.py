from types import SimpleNamespace

import numpy as np
import pandas as pd

from gotl.control.planning.review import OUTWEIGHED
from gotl.simulation.accounts import OPENING
from gotl.simulation.cautions import faults, undelivered_flow
from gotl.simulation.loop import DecisionLog


def test_a_flow_that_was_not_delivered_is_counted_and_dated():
    index = pd.date_range("2009-11-01", periods=4, freq="30min")
    tables = {"hall": pd.DataFrame({"heating": [0.0, 0.99, 0.0, 0.5]}, index=index)}
    tables["hall"][OPENING], free = 1.0, np.zeros(4)
    assert undelivered_flow(tables, {"hall": DecisionLog([0, 1, 0, 0.5])}, free) == []
    (warning,) = undelivered_flow(tables, {"hall": DecisionLog([0, 1, 1, 1])}, free)
    assert "in 2 of 4 steps, first at 01 Nov 01:00" in warning


def test_kappa_is_blamed_for_a_cold_room_only_if_the_room_was_cold():
    record = SimpleNamespace(faults={f"{OUTWEIGHED}, so": 4}, heating=[0.5] * 4)

    def notes(room_c, presence):
        table = pd.DataFrame({"room_c": room_c, "setpoint_c": 21, "presence": presence})
        return faults([], {"living": record}, {"living": table})

    assert len(notes([21, 21, 19, 19], [1, 1, 1, 1])) == 1
    assert not notes([21, 21, 19, 19], [1, 1, 0, 0])
    assert not notes([20.7] * 4, [1] * 4)
