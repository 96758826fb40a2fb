import pytest

from gotl.control.sensing.hot_water import HotWater


def shares(inlets_c, commands_c=None):
    tank = HotWater(0.5, stated_c=40)
    commands_c = commands_c or [None] * len(inlets_c)
    return [tank.share(*pair) for pair in zip(inlets_c, commands_c, strict=True)]


@pytest.mark.parametrize("commands_c", [None, [35] * 7])
def test_the_share_of_a_step_follows_from_its_mean_temperature(commands_c):
    found = shares([35, 55, 35, 45, 55, 50, 35], commands_c)
    assert found == pytest.approx([0, 1, 0, 0.5, 1, 0.75, 0], abs=0.02)


def test_a_supply_that_follows_its_command_late_or_with_an_offset_is_no_tank():
    assert not any(shares([30, 45, 40, 32, 26], [30, 45, 25, 25, 25]))
    assert not any(shares([38, 38, 53, 53], [30, 30, 45, 45]))


def test_the_end_of_another_controls_night_setback_is_no_tank():
    assert not any(shares([50] * 4 + [35] * 16 + [51] * 4))


def test_water_that_stays_hot_is_the_new_supply():
    assert shares([35] + [55] * 9) == [0] + [1] * 6 + [0] * 3


def test_bursts_that_take_half_of_the_day_are_not_all_taken_for_a_tank():
    assert sum(shares([30, 30, 55, 55] * 60, [30] * 240)[-96:]) < 0.35 * 96


def test_a_house_that_starts_during_a_run_finds_the_later_ones():
    assert shares(([55] * 2 + [35] * 22) * 6)[48:] == ([1] * 2 + [0] * 22) * 4
