"""The whole way: watching, being in control, and alternate weeks."""

import numpy as np

WEEK = 7 * 24 * 12


def figures(rows):
    rooms_c = np.array([row["rooms_c"] for row in rows])
    return {
        "cost": sum(row["kwh"] * row["price"] for row in rows),
        "kwh": sum(row["kwh"] for row in rows),
        "mean_c": float(rooms_c.mean()),
        "coldest_c": float(rooms_c.min()),
        "warmest_c": float(rooms_c.max()),
    }


async def test_a_house_is_watched_and_then_kept_as_warm_for_less(house, service, issue_registry):
    await house.install()
    await house.live(days=7)
    assert (house.commands, house.state("sensor.gotl_status")) == (0, "watching")
    assert all(step["advice"] for step in service.house("/history")["steps"])

    # It has taken over 22 °C from a thermostat that reads 1 K too warm.
    await house.call("set_temperature", "climate.study", temperature=21)
    await house.hand_over()
    await house.live(days=7)
    expected = float(house.state("sensor.gotl_expected_cost"))
    await house.live(days=7)

    # The weather repeats each week, but for the clouds.
    old, new = figures(house.log[:WEEK]), figures(house.log[-WEEK:])
    spent = figures(house.log[-WEEK:][: WEEK // 7])["cost"]
    print(f"old control {old}\ngotl {new}\na day's cost: expected {expected}, spent {spent}")
    assert new["coldest_c"] >= min(old["coldest_c"], 20.3)
    assert new["warmest_c"] < 23.5
    assert new["cost"] < 0.9 * old["cost"]
    assert 0.6 * spent < expected < 1.3 * spent
    assert service.learner("Living")["steps"] == 21 * 48 + 1  # summer time lost no step
    zones = [
        zone
        for step in service.house("/history?steps=336")["steps"]
        for zone in step["zones"].values()
    ]
    assert {(zone["decided_by"], *zone["faults"]) for zone in zones} == {("mpc",)}
    assert not issue_registry.issues


async def test_alternate_weeks_are_those_that_the_service_counts(controlled, service):
    house, seen = controlled, []
    await house.call("turn_on", "switch.gotl_alternate_weeks")
    for _ in range(16):
        await house.skip(days=1)
        latest = service.house()["latest"]
        is_old = house.state("sensor.gotl_status") == "old_control"
        assert (latest["trial"]["control"] == "old", latest["advice"]) == (is_old, is_old)
        if is_old and seen[-1][0]:
            assert (house.commands, house.supply.native_value) == (seen[-1][1], 42)
        seen.append((is_old, house.commands))
    assert [is_old for is_old, _ in seen] == [False] * 7 + [True] * 7 + [False] * 2


async def test_alternate_weeks_end_if_no_old_control_heats(controlled):
    house, room = controlled, controlled.rooms["Living"]
    await house.call("turn_on", "switch.gotl_alternate_weeks")
    await house.skip(days=8)
    room.room_c = room.slab_c = 12.4
    room.heater.set(output=0.0)
    await house.live(hours=5)
    assert (house.state("switch.gotl_alternate_weeks"), room.heater.output) == ("off", 1)
