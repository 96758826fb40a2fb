"""Rooms whose heater is a thermostat: on the wall, in a cloud, or on the radiator."""

import pytest

from house import notices, room_data


@pytest.mark.parametrize("chosen", ["climate.wall", "number.trv_valve_opening_degree"])
async def test_a_thermostat_stores_cheap_heat_with_few_calls(house, service, chosen):
    trv = house.spare["climate.trv"]
    heater = house.rooms["Study"].heater if chosen == "climate.wall" else trv
    house.rooms["Study"].heater = heater
    await house.install([room_data("Study", heater=chosen, kind=None)], supply=None)
    await house.call("set_temperature", "climate.study", temperature=21)
    await house.live(tick_minutes=15, days=2)
    await house.hand_over()
    calls = []
    for _ in range(5):
        await house.live(tick_minutes=15, days=1)
        calls.append(heater.commands - sum(calls))
    assert max(calls) <= 12
    room_c = house.rooms_c("Study", days=3)
    assert 20.2 < room_c.min() < 21.8 < room_c.max() < 23.5
    steps = service.house("/history?steps=96")["steps"]
    heating = {True: [], False: []}
    for step in steps:
        heating[step["forecast"]["price"][0] < 0.3].append(step["zones"]["Study"]["measured"])
    cheap, dear = (sum(m["heating"] for m in some) / len(some) for some in heating.values())
    assert cheap > 1.5 * dear
    await house.call("turn_off", "switch.gotl_in_control")
    assert (heater.target_c, trv.degree.native_value, notices(house.hass)) == (22, 80, [])


@pytest.mark.parametrize("budget", [12, 2])
async def test_erratic_prices_neither_break_the_budget_nor_leave_a_room_cold(
    house, monkeypatch, budget
):
    """2 calls a day are what each of 30 thermostats gets."""
    monkeypatch.setattr(
        "house.price", lambda time: 0.1 + 0.05 * (time.timestamp() // 3600 * 5 % 11)
    )
    monkeypatch.setattr("custom_components.gotl.home.daily_calls", lambda _: budget)
    wall = house.rooms["Study"].heater
    await house.install([room_data("Study")], supply=None)
    await house.call("set_temperature", "climate.study", temperature=21)
    await house.hand_over()
    await house.live(tick_minutes=15, days=1)
    before = wall.commands
    await house.live(tick_minutes=15, days=3)
    assert wall.commands - before <= 3 * budget
    assert 20.2 < house.rooms_c("Study", days=3).min() < house.rooms_c("Study", days=3).max() < 24


async def test_many_thermostats_stay_within_a_clouds_quota(hass, house):
    """They never confirm a command, which would have each repeated every 5 minutes."""
    calls = []
    hass.services.async_register("climate", "set_temperature", calls.append)
    attributes = {"temperature": 15, "current_temperature": 21, "hvac_modes": ["heat"]}
    for k in range(6):
        hass.states.async_set(f"climate.cloud_{k}", "heat", attributes)
    await house.install(
        [room_data("Study", heater=f"climate.cloud_{k}") | {"name": f"Room {k}"} for k in range(6)]
    )
    await house.hand_over()
    await house.live(tick_minutes=15, days=1)
    assert 6 < len(calls) < 100


async def test_after_errors_a_thermostat_is_called_ever_more_seldom(controlled):
    house, wall = controlled, controlled.rooms["Study"].heater
    wall.is_broken, before = True, wall.commands
    await house.call("set_temperature", "climate.study", temperature=24)
    await house.live(hours=12)
    assert (wall.commands - before <= 9, notices(house.hass)) == (True, ["no_heater"])
    wall.is_broken = False
    await house.live(tick_minutes=15, hours=3)
    assert (wall.target_c > 24, notices(house.hass)) == (True, [])


async def test_a_change_on_the_thermostat_is_undone_without_a_fight(controlled):
    house, wall = controlled, controlled.rooms["Study"].heater
    wall.set(_attr_native_target_temperature=10)
    await house.live(minutes=10)
    assert wall.target_c > 21
    for _ in range(12 * 12):
        wall.set(_attr_native_target_temperature=10, _attr_hvac_mode="auto")
        await house.live(minutes=5)
    assert wall.commands < 50
