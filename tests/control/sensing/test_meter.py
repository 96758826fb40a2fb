from itertools import pairwise

import pytest

from gotl.control.sensing.meter import Meter


def denied(readings_kw, expected_kw=1.0):
    """How many steps the meter denies after each reading."""
    meter, found = Meter(0.5), []
    for kw in readings_kw:
        meter.read(kw, expected_kw)
        found.append(meter.denied_steps)
    return meter, found


FINE = [1.0, 1.02, 0.99, 1.01, 1.0, 1.01]


@pytest.mark.parametrize("standby_kw", [0, 0.05])
def test_a_fine_meter_denies_each_step_of_an_outage_and_does_not_take_that_back(standby_kw):
    meter, found = denied([*FINE, *[standby_kw] * 4, 1.1])
    assert found[5:] == [0, 1, 2, 3, 4, 0]
    assert not meter.retracted_steps


@pytest.mark.parametrize("kw", [0.2, 0.7, 1.3, 3.1])
def test_a_meter_of_whole_kwh_denies_nothing_while_the_heat_flows(kw):
    counts = [int(kw * step / 2) for step in range(200)]
    meter, found = denied([2.0 * (b - a) for a, b in pairwise(counts)], kw)
    assert not any(found)
    assert not meter.resolves_one_step


def test_a_meter_of_whole_kwh_denies_an_outage_once_two_are_missing():
    assert denied([0, 2] * 20 + [0] * 6)[1][-6:] == [0, 0, 0, 0, 5, 6]


def test_a_meter_that_catches_up_takes_its_denial_back_and_may_be_as_late_again():
    meter, found = denied([*FINE, 0, 0, 0, 4.0])
    assert (found[-2], meter.retracted_steps) == (3, 3)
    assert not any(denied([*FINE, *[0, 0, 0, 4.0] * 5])[1][10:])


@pytest.mark.parametrize("steps", [2, 4, 6])
@pytest.mark.parametrize("expected_kw", [0.3, 1, 5])
def test_a_meter_that_reports_in_batches_is_learned_though_it_starts_with_one(steps, expected_kw):
    batch = [float(steps), *[0] * (steps - 1)]
    meter, found = denied(batch * 60 + [0] * 12, expected_kw)
    assert not any(found[3 * steps : -12])
    assert found[-1] > 12
    assert meter.mean_kwh / meter.mean_expected_kwh == pytest.approx(1 / expected_kw, rel=0.1)
    assert not meter.resolves_one_step


def test_daily_blocks_of_equal_length_are_not_taken_for_batches():
    meter, found = denied([*FINE * 3, 0, 0, 0, 0] * 10)
    assert found[-4:] == [1, 2, 3, 4]
    assert meter.resolves_one_step


def test_a_meter_that_has_never_counted_denies_nothing():
    assert not any(denied([0.0] * 50)[1])


def test_a_denial_ends_when_no_heat_is_asked_for_any_more():
    meter, _ = denied([*FINE, 0, 0, 0, 0])
    for _ in range(12):
        meter.read(0.0, 0.0)
    assert not meter.denied_steps


def test_a_meter_that_counts_nothing_on_its_first_day_is_not_believed():
    assert [denied([0.0] * steps)[0].believed_kw for steps in (10, 50)] == [0, None]
