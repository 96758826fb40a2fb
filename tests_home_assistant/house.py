"""A floor-heated house of three rooms with a heat pump, as Home Assistant sees it."""

import calendar
import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import numpy as np
from homeassistant.config_entries import ConfigSubentryData
from homeassistant.helpers import device_registry, entity_registry, issue_registry
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_fire_time_changed,
    setup_test_component_platform,
)

import hardware
from serving import TOKEN

START = datetime(2025, 3, 17, 0, 0, 5, tzinfo=UTC)  # summer time begins 13 days later
OPTIONS = {
    "weather": "weather.station",
    "price_sensor": "sensor.price",
    "fixed_price": 0.3,
    "away_drop": 4.0,
    "heat_pump": True,
    "supply": "number.supply",
    "supply_min": 25.0,
    "supply_max": 45.0,
    "electricity_meter": "sensor.electricity",
    "heat_meter": "sensor.heat",
}
HEATERS = {"Living": "switch.relay", "Bath": "valve.motor", "Study": "climate.wall"}
_WATER_KW_K = 0.11  # from the supply to the slab, with the valve open
_TANK_KWH_K = 0.35  # 300 litres


def weather(time):
    days = (time - START) / timedelta(days=1)
    outdoor_c = (
        2 - 4 * math.cos(2 * math.pi * (days - 0.1)) + 4 * math.sin(days * 2 * math.pi / 3.5)
    )
    return round(outdoor_c, 1), round(55 + 40 * math.sin(days * 2.3))


def price(time):
    return 0.38 if 6 <= dt_util.as_local(time).hour < 21 else 0.2


def room_data(name, **more):
    thermometer = f"sensor.{name.lower()}_thermometer"
    data = {"name": name, "thermometer": thermometer, "heater": HEATERS.get(name), "power_kw": 2.0}
    return {key: value for key, value in (data | {"kind": "water"} | more).items() if value}


def notices(hass):
    issues = issue_registry.async_get(hass).issues.values()
    return sorted(issue.translation_key for issue in issues)


def frost(time):
    """Weather of about −5 °C."""
    return round(-5 + 3 * math.sin(2 * math.pi * ((time - START) / timedelta(days=1))), 1), 80


def new_device(hass, domain, name):
    """A device of another integration."""
    entry = MockConfigEntry(domain=domain)
    entry.add_to_hass(hass)
    return device_registry.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={(domain, name)}, name=name
    )


@dataclass
class Room:
    heater: hardware.Hardware
    loss_kw_k: float
    room_c: float = 21.0
    slab_c: float = 23.0
    has_thermometer: bool = True


class House:
    """`old_control` is the owner's own thermostats at 21 °C. `log` has a row for each tick.

    With a `curve`, the heat pump follows that and its offset, and not its supply set point.
    """

    def __init__(self, hass, freezer, service):
        self.hass, self._freezer, self._service = hass, freezer, service
        self.rooms = {
            "Living": Room(hardware.Relay("relay"), 0.045),
            "Bath": Room(hardware.MotorValve("motor"), 0.035),
            "Study": Room(hardware.WallThermostat("wall"), 0.05),
        }
        self.weather, self.supply = weather, hardware.SupplySetPoint("supply")
        self.station = hardware.Station("station", lambda time: self.weather(time))
        self.spare = {
            "valve.plain": hardware.PlainValve("plain"),
            "number.opening": hardware.ValveOpening("opening"),
            "climate.dual": hardware.DualThermostat("dual"),
            "climate.trv": hardware.RadiatorValve("trv"),
        }
        self.offset, self.tank = hardware.CurveOffset("offset"), hardware.HotWater("tank")
        self.old_control, self.pump_runs, self.log = True, True, []
        self.curve, self.has_tank, self._priced_hour = None, False, None
        self._bought_kwh = self._heat_kw = 0.0

    async def build(self):
        relay, motor, wall = (room.heater for room in self.rooms.values())
        trv = self.spare["climate.trv"]
        entities = {
            "switch": [relay],
            "valve": [motor, self.spare["valve.plain"]],
            "climate": [wall, self.spare["climate.dual"], trv],
            "number": [self.supply, self.offset, self.spare["number.opening"], trv.degree],
            "water_heater": [self.tank],
            "weather": [self.station],
        }
        for domain, some in entities.items():
            setup_test_component_platform(self.hass, domain, some)
            assert await async_setup_component(self.hass, domain, {domain: {"platform": "test"}})
        await self.settle()
        device = new_device(self.hass, "mqtt", "trv")
        for entity in (trv, trv.degree):
            registry = entity_registry.async_get(self.hass)
            registry.async_update_entity(entity.entity_id, device_id=device.id)
        self.hass.states.async_set("binary_sensor.window", "off")
        self._freezer.move_to(START - timedelta(seconds=10))
        self.report()
        self._freezer.move_to(START)

    async def install(self, rooms=None, version=2, **options):
        """Add the integration, as its forms would."""
        rooms = rooms or [
            room_data("Living", window="binary_sensor.window"),
            *map(room_data, ("Bath", "Study")),
        ]
        self.entry = MockConfigEntry(
            domain="gotl",
            version=version,
            data={"url": self._service.url, "token": TOKEN, "house_id": "home"},
            options={key: value for key, value in (OPTIONS | options).items() if value is not None},
            subentries_data=[
                ConfigSubentryData(data=r, subentry_type="room", title=r["name"], unique_id=None)
                for r in rooms
            ],
        )
        self.entry.add_to_hass(self.hass)
        assert await self.hass.config_entries.async_setup(self.entry.entry_id)
        await self.settle()

    async def add_schedule(self, name, *blocks):
        """A real helper. Each block is its start, its end and perhaps a temperature, every day."""
        rows = [
            {"from": start, "to": end, "data": dict(zip(["temperature"], more, strict=False))}
            for start, end, *more in blocks
        ]
        week = {day.lower(): rows for day in calendar.day_name}
        assert await async_setup_component(
            self.hass, "schedule", {"schedule": {name: {"name": name, **week}}}
        )

    def cost(self, **duration):
        """Of the last so many days or hours."""
        return sum(row["kwh"] * row["price"] for row in self.rows(**duration))

    async def hand_over(self):
        self.old_control = False
        await self.call("turn_on", "switch.gotl_in_control")

    async def call(self, action, entity_id, **data):
        """What the owner does. No time passes."""
        domain = entity_id.partition(".")[0]
        await self.hass.services.async_call(domain, action, {"entity_id": entity_id, **data}, True)
        await self.settle()

    async def settle(self):
        await self.hass.async_block_till_done(wait_background_tasks=True)

    def state(self, entity_id):
        return self.hass.states.get(entity_id).state

    def attribute(self, entity_id, name):
        return self.hass.states.get(entity_id).attributes[name]

    @property
    def commands(self):
        devices = (self.supply, self.offset, self.tank, *(r.heater for r in self.rooms.values()))
        return sum(device.commands for device in devices)

    @property
    def supply_c(self):
        if not self.curve:
            return self.supply.native_value
        return self.curve(self.weather(dt_util.utcnow())[0]) + 2.5 * self.offset.native_value

    def rows(self, **duration):
        """The log of the last so many days or hours."""
        since = dt_util.utcnow() - timedelta(**duration)
        return [row for row in self.log if row["time"] >= since]

    def rooms_c(self, name=None, **duration):
        """Of one room or of all."""
        rows = np.array([row["rooms_c"] for row in self.rows(**duration)])
        return rows[:, list(self.rooms).index(name)] if name else rows

    def open_all_loops(self):
        """Take the valves out. Returns the rooms as gotl's form would store them."""
        self.old_control = False
        for room in self.rooms.values():
            room.heater = SimpleNamespace(output=1.0, commands=0)
        return [room_data(name, heater=None, kind=None) for name in self.rooms]

    async def live(self, tick_minutes=5, **duration):
        tick = timedelta(minutes=tick_minutes)
        for _ in range(timedelta(**duration) // tick):
            self.flow(tick / timedelta(hours=1))
            await self.skip(minutes=tick_minutes)

    async def skip(self, **duration):
        """Move the clock, while the house stays as it is."""
        self._freezer.tick(timedelta(**duration) - timedelta(seconds=10))
        self.report()
        self._freezer.tick(10)
        async_fire_time_changed(self.hass)
        await self.settle()

    def report(self):
        """The sensors say what they measure, and the thermostats that are not gotl's act."""
        now, set_state = dt_util.utcnow(), self.hass.states.async_set
        unit = self.hass.config.units.temperature_unit
        for name, room in self.rooms.items():
            if room.has_thermometer:
                shown = self.hass.config.units.temperature(room.room_c, "°C")
                attributes = {"unit_of_measurement": unit, "device_class": "temperature"}
                set_state(f"sensor.{name.lower()}_thermometer", f"{shown:.1f}", attributes)
            if isinstance(room.heater, hardware.WallThermostat):
                room.heater.feel(room.room_c)
            elif self.old_control:
                room.heater.set(output=float(room.room_c < (21.3 if room.heater.output else 20.7)))
        self.station.set()
        if self.curve:
            set_state("sensor.supply", f"{self.supply_c:.1f}", {"unit_of_measurement": "°C"})
        if self.has_tank:
            self.tank.set()
            set_state("binary_sensor.hot_water", "on" if self.tank.output else "off")
        set_state("sensor.heat", f"{1000 * self._heat_kw:.0f}", {"unit_of_measurement": "W"})
        set_state("sensor.electricity", f"{self._bought_kwh:.3f}", {"unit_of_measurement": "kWh"})
        if (hour := now.replace(minute=0, second=0)) != self._priced_hour:
            self._priced_hour = hour
            midnight = dt_util.as_utc(dt_util.start_of_local_day())
            hours = [midnight + timedelta(hours=k) for k in range(48 if now.hour >= 12 else 24)]
            listed = [{"start": start, "value": 100 * price(start)} for start in hours]
            attributes = {"unit_of_measurement": "ct/kWh", "raw_today": listed}
            set_state("sensor.price", str(100 * price(now)), attributes)

    def flow(self, hours):
        """Let the heat flow, while the clock stays as it is."""
        now, supply_c = dt_util.utcnow(), self.supply_c
        outdoor_c, cloud = self.weather(now)
        sun_kw = max(-0.35 * math.cos(math.pi * (now.hour + 0.7) / 12), 0) * (1 - 0.007 * cloud)
        mean_c = sum(room.room_c for room in self.rooms.values()) / len(self.rooms)
        self._heat_kw = 0.0
        for room in self.rooms.values():
            heat_kw = room.heater.output * _WATER_KW_K * max(supply_c - room.slab_c, 0)
            heat_kw *= self.pump_runs and not self.tank.output
            floor_kw = 0.25 * (room.slab_c - room.room_c)
            lost_kw = room.loss_kw_k * (room.room_c - outdoor_c) + 0.03 * (room.room_c - mean_c)
            room.slab_c += hours * (heat_kw - floor_kw) / 1.0
            room.room_c += hours * (floor_kw + sun_kw + 0.05 - lost_kw) / 1.2
            self._heat_kw += heat_kw
        if self.has_tank:
            drawn_kw = 2.5 * (dt_util.as_local(now).hour in (7, 20))
            tank_kw = 4.0 * self.tank.output * self.pump_runs
            self.tank.tank_c += hours * (tank_kw - drawn_kw - 0.06) / _TANK_KWH_K
            if tank_kw:
                self._heat_kw, supply_c = tank_kw, self.tank.tank_c + 5
        cop = min(0.45 * (supply_c + 273.15) / max(supply_c - outdoor_c, 1), 7)
        bought_kwh = hours * self._heat_kw / cop
        self._bought_kwh += bought_kwh
        rooms_c = [room.room_c for room in self.rooms.values()]
        row = {"time": now, "rooms_c": rooms_c, "kwh": bought_kwh, "price": price(now)}
        self.log.append(row | {"supply_c": self.supply_c, "tank_c": self.tank.tank_c})
