"""A room's week, from a real schedule helper."""

from homeassistant.util import dt as dt_util

from house import notices, room_data


async def test_a_night_set_back_is_warm_by_morning_and_costs_no_more_than_none(house):
    await house.add_schedule("day", ("07:00", "22:00"))
    await house.install()
    await house.call("set_temperature", "climate.study", temperature=21)
    await house.hand_over()
    await house.live(tick_minutes=15, days=7)  # two of the weather's periods
    without = house.cost(days=3.5)
    for room in list(house.entry.subentries.values()):
        data = room.data | {"schedule": "schedule.day", "setback": 3.0}
        house.hass.config_entries.async_update_subentry(house.entry, room, data=data)
        await house.settle()
    await house.live(tick_minutes=15, days=3.5)
    rows = house.rows(days=3.5)
    by_day = [min(row["rooms_c"]) for row in rows if 7 <= dt_util.as_local(row["time"]).hour < 22]
    assert min(by_day) > 20.2
    assert house.cost(days=3.5) < 1.03 * without


async def test_the_schedule_is_announced_and_a_set_point_holds_until_its_next_change(
    house, service
):
    def shown():
        return house.attribute("climate.living", "temperature")

    await house.add_schedule("week", ("06:45", "09:00", 23), ("17:00", "24:00"))
    await house.install([room_data("Living", schedule="schedule.week", setback=4.0)], supply=None)
    await house.hand_over()
    plan_c = house.attribute("sensor.living_planned_heating", "temperature")
    assert (shown(), plan_c[12] > 22) == (17, True)  # it is 01:00, and that is for 07:30
    assert "23 °C is wanted from 06:30" in house.state("sensor.living_reason")

    await house.call("set_temperature", "climate.living", temperature=19)
    seen = [shown()]
    for hours in (5.5, 0.5, 2, 8):
        await house.skip(hours=hours)
        seen.append(shown())
    assert seen == [19, 19, 23, 17, 21]
    await house.call("set_temperature", "climate.living", temperature=22)
    await house.skip(hours=7)
    assert (shown(), service.house()["latest"]["zones"]["Living"]["setpoint_c"]) == (18, 18)
    await house.call("set_preset_mode", "climate.living", preset_mode="away")
    await house.skip(hours=7)
    assert shown() == 18


async def test_the_schedule_goes_on_without_the_service(house, service):
    await house.add_schedule("day", ("07:00", "22:00"))
    await house.install([room_data("Living", schedule="schedule.day")])
    await house.hand_over()
    service.kill()
    outputs = []
    for hours in (1, 5):
        await house.live(tick_minutes=30, hours=hours)
        outputs.append(house.rooms["Living"].heater.output)
    assert outputs == [0, 1]


async def test_a_room_whose_schedule_is_gone_is_kept_warm(house):
    await house.install([room_data("Living", schedule="schedule.deleted")])
    await house.live(tick_minutes=30, hours=1)
    assert house.attribute("climate.living", "temperature") == 21
    assert notices(house.hass) == ["no_schedule"]
