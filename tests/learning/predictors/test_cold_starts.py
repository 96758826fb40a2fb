import numpy as np
import pytest

from gotl.learning.predictors.cold_starts import start_rows

DAY = 48


def test_starts_move_through_the_hours_of_the_day_and_leave_a_week():
    assert start_rows(np.zeros((17 * DAY, 2)), 0.5) == [0, 156, 312, 468]
    assert start_rows(np.zeros((17 * DAY, 2)), 0.5, least_days=2) == [0, 156, 312, 468, 624]
    assert start_rows(np.zeros((6 * DAY, 2)), 0.5) == []


@pytest.mark.parametrize(
    ("gap", "expected"),
    [(slice(150, 160), [0, 160, 312, 468]), (slice(150, 400), [0, 400, 468]), (slice(None), [])],
)
def test_a_start_in_a_gap_waits_for_its_end_and_none_is_counted_twice(gap, expected):
    rows = np.zeros((17 * DAY, 2))
    rows[gap, 1] = np.nan
    assert start_rows(rows, 0.5) == expected
