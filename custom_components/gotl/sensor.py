"""The plan, the reason and the expected cost."""

from typing import Any

from homeassistant.components.sensor import SensorEntity
from homeassistant.components.sensor.const import SensorDeviceClass
from homeassistant.const import MAX_LENGTH_STATE_STATE, PERCENTAGE, UnitOfPower, UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util.unit_conversion import TemperatureConverter

from .const import STEP
from .entity import HomeEntity, RoomEntity
from .home import Control, GotlEntry


async def async_setup_entry(
    hass: HomeAssistant, entry: GotlEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    home = entry.runtime_data
    add([Status(home, "status"), HouseCost(home, "expected_cost"), Price(home, "price")])
    if home.site.supply:
        add([PlannedSupply(home, "planned_supply")])
    if home.site.tank:
        add([PlannedTank(home, "planned_tank"), TankReason(home, "tank_reason")])
    if home.site.solar:
        add([Surplus(home, "solar_surplus")])
    for room in home.rooms:
        kinds = {"plan": Plan, "reason": Reason, "expected_cost": RoomCost}
        add([kind(home, room, key) for key, kind in kinds.items()], config_subentry_id=room.id)


class Status(HomeEntity, SensorEntity):
    """Who decides. An owner's old automations can take it as their condition."""

    _attr_device_class = SensorDeviceClass.ENUM
    _attr_options = [control.value for control in Control]

    @property
    def native_value(self) -> str:
        return self.home.control.value


class PlannedSupply(HomeEntity, SensorEntity):
    _attr_device_class = SensorDeviceClass.TEMPERATURE
    _attr_native_unit_of_measurement = UnitOfTemperature.CELSIUS

    @property
    def native_value(self) -> float | None:
        supply_c = self.answer.get("supply_c")
        return supply_c and round(supply_c, 1)


class _Ahead(HomeEntity, SensorEntity):
    """Its attributes have the day ahead, for charts."""

    _unrecorded_attributes = frozenset(
        {"start", "step_minutes", "heating", "temperature", "price", "power"}
    )

    def _ahead(self, **series: list[float]) -> dict[str, Any] | None:
        if not self.answer:
            return None
        return {"start": self.answer["time"], "step_minutes": STEP.seconds // 60, **series}

    def _plan(self, heating: list[float], planned_c: list[float]) -> dict[str, Any] | None:
        shown = TemperatureConverter.converter_factory(
            UnitOfTemperature.CELSIUS, self.hass.config.units.temperature_unit
        )
        return self._ahead(
            heating=[round(100 * share) for share in heating],
            temperature=[round(shown(value), 1) for value in planned_c],
        )


class Price(_Ahead):
    """What the plans take a kWh to cost. After `published_until`, that is a guess."""

    @property
    def native_unit_of_measurement(self) -> str:
        return f"{self.hass.config.currency}/kWh"

    @property
    def native_value(self) -> float | None:
        return next(iter(self.forecast("price")), None)

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        ahead = self._ahead(price=self.forecast("price"))
        return ahead and ahead | {"published_until": self.home.site.prices.known_until}


class Surplus(_Ahead):
    """The solar power that the plans expect the household to leave."""

    _attr_device_class = SensorDeviceClass.POWER
    _attr_native_unit_of_measurement = UnitOfPower.KILO_WATT

    @property
    def native_value(self) -> float | None:
        return next(iter(self.forecast("surplus_kw")), None)

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        return self._ahead(power=self.forecast("surplus_kw"))


class PlannedTank(_Ahead):
    """The set point for the tank's thermostat."""

    _attr_device_class = SensorDeviceClass.TEMPERATURE
    _attr_native_unit_of_measurement = UnitOfTemperature.CELSIUS

    @property
    def native_value(self) -> float | None:
        return _tank(self.answer).get("setpoint_c")

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        plan = _tank(self.answer).get("plan")
        return plan and self._plan(plan["hot_water"], plan["tank_c"])


class TankReason(HomeEntity, SensorEntity):
    @property
    def native_value(self) -> str | None:
        return _tank(self.answer).get("why", "")[:MAX_LENGTH_STATE_STATE] or None

    @property
    def extra_state_attributes(self) -> dict[str, Any]:
        return {"faults": _tank(self.answer).get("faults", [])}


class Plan(RoomEntity, _Ahead):
    """The share of full output in this step."""

    _attr_native_unit_of_measurement = PERCENTAGE

    @property
    def native_value(self) -> int | None:
        decision = self.home.decisions.get(self.room.id)
        return round(100 * decision[0]) if decision else None

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        if not (plan := self.zone.get("plan")):
            return None
        return self._plan(plan["heating"][plan["step"] :], plan["room_c"][plan["step"] :])


class Reason(RoomEntity, SensorEntity):
    @property
    def native_value(self) -> str | None:
        decision = self.home.decisions.get(self.room.id)
        return decision[1][:MAX_LENGTH_STATE_STATE] if decision else None

    @property
    def extra_state_attributes(self) -> dict[str, Any]:
        return {"faults": self.zone.get("faults", [])}


class _Cost(HomeEntity, SensorEntity):
    _attr_device_class = SensorDeviceClass.MONETARY

    @property
    def native_unit_of_measurement(self) -> str:
        return self.hass.config.currency


class HouseCost(_Cost):
    """Of the next 24 hours. It is unknown while a room or the tank has no plan."""

    @property
    def native_value(self) -> float | None:
        costs = [_cost(zone) for zone in self.answer.get("zones", {}).values()]
        if tank := _tank(self.answer):
            costs.append(_cost(tank))
        known = [cost for cost in costs if cost is not None]
        return round(sum(known), 2) if costs and costs == known else None


class RoomCost(RoomEntity, _Cost):
    @property
    def native_value(self) -> float | None:
        cost = _cost(self.zone)
        return None if cost is None else round(cost, 2)


def _tank(answer: dict[str, Any]) -> dict[str, Any]:
    return answer.get("tank") or {}


def _cost(zone: dict[str, Any]) -> float | None:
    expected = (zone.get("plan") or {}).get("expected")
    return expected["cost"] if expected else None
