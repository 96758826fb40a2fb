"""The plan, the reason and the expected cost."""

from typing import Any

from homeassistant.components.sensor import SensorEntity
from homeassistant.components.sensor.const import SensorDeviceClass
from homeassistant.const import MAX_LENGTH_STATE_STATE, PERCENTAGE, UnitOfTemperature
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
    add([Status(home, "status"), HouseCost(home, "expected_cost")])
    if home.supply:
        add([PlannedSupply(home, "planned_supply")])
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


class Plan(RoomEntity, SensorEntity):
    """The share of full output in this step. The attributes have the day ahead, for charts."""

    _attr_native_unit_of_measurement = PERCENTAGE
    _unrecorded_attributes = frozenset({"start", "step_minutes", "heating", "temperature"})

    @property
    def native_value(self) -> int | None:
        decision = self.home.decisions.get(self.room.id)
        return round(100 * decision[0]) if decision else None

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        if not (plan := self.zone.get("plan")):
            return None
        shown = TemperatureConverter.converter_factory(
            UnitOfTemperature.CELSIUS, self.hass.config.units.temperature_unit
        )
        return {
            "start": self.answer["time"],
            "step_minutes": STEP.seconds // 60,
            "heating": [round(100 * share) for share in plan["heating"][plan["step"] :]],
            "temperature": [round(shown(room_c), 1) for room_c in plan["room_c"][plan["step"] :]],
        }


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
    """Of the next 24 hours. It is unknown while a room has no plan."""

    @property
    def native_value(self) -> float | None:
        costs = [_cost(zone) for zone in self.answer.get("zones", {}).values()]
        known = [cost for cost in costs if cost is not None]
        return round(sum(known), 2) if costs and costs == known else None


class RoomCost(RoomEntity, _Cost):
    @property
    def native_value(self) -> float | None:
        cost = _cost(self.zone)
        return None if cost is None else round(cost, 2)


def _cost(zone: dict[str, Any]) -> float | None:
    expected = (zone.get("plan") or {}).get("expected")
    return expected["cost"] if expected else None
