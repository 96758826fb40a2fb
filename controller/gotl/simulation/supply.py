"""The heat source that a controller plans with: the house's heat pump, supply and tank."""

import numpy as np

from gotl.config.controller import ControllerSettings, HeatPumpSettings, TankSettings
from gotl.config.run import RunConfig
from gotl.core.errors import InputError
from gotl.plants.base import Layout
from gotl.simulation.readings import Readings

_LOWEST_C, _HIGHEST_C = 20.0, 90.0  # what `heat_pump.supply_c` takes


def mean_inlet_c(readings: Readings | None) -> float | None:
    """The water's temperature while it flowed, in the first zone that was heated, if any."""
    if readings is None:
        return None
    for zone in readings.layout.zones:
        table = readings.zone_table(zone, readings.layout.season.forecast_steps)
        water_c = table.get("inlet_c", readings.house_table(len(table)).get("supply_c"))
        if water_c is not None and table["heating"].sum() > 0:
            return round(float(np.average(water_c, weights=table["heating"])), 1)
    return None


def with_heat_pump(settings: ControllerSettings, layout: Layout) -> ControllerSettings:
    """The settings with the house's heat pump and its range of output, where they lack these."""
    if not layout.heat_pump:
        return settings
    pump = settings.heat_pump or HeatPumpSettings()
    most_kw = pump.capacity_kw or layout.capacity_kw
    least_kw = layout.least_kw if pump.least_kw is None else pump.least_kw
    if most_kw and least_kw:
        least_kw = min(least_kw, most_kw)
    pump = pump.model_copy(update={"capacity_kw": most_kw, "least_kw": least_kw})
    return settings.model_copy(update={"heat_pump": pump})


def with_tank(settings: ControllerSettings, layout: Layout) -> ControllerSettings:
    """The settings with the volume of the house's tank, unless they give another."""
    if not (settings.tank and layout.tank_l) or settings.tank.volume_l != TankSettings().volume_l:
        return settings
    tank = settings.tank.model_copy(update={"volume_l": layout.tank_l})
    return settings.model_copy(update={"tank": tank})


def check(layout: Layout, config: RunConfig) -> None:
    """Raise `InputError` if the config does not suit the house's heat pump, tank or loops."""
    if config.tank and not layout.tank_l:
        raise InputError(
            "this house has no hot-water tank. Give the shipped house one with `tank_l`, or leave "
            "this section out with `tank: null`.",
            key="tank",
        )
    pump = config.heat_pump or HeatPumpSettings()
    if (most_kw := pump.capacity_kw or layout.capacity_kw) and (pump.least_kw or 0) > most_kw:
        raise InputError(
            f"the minimum output can be at most {most_kw:g} kW, the capacity of the house's heat "
            "pump.",
            key="heat_pump.least_kw",
        )
    if not (open_loops := [zone.name for zone in layout.zones if zone.is_open_loop]):
        return
    why = (
        f"there is no valve in {', '.join(open_loops)}, so only the supply temperature sets the "
        "heat there."
    )
    needs = {"mpc.zones: all": len(config.controlled(layout.zones)) < len(layout.zones)}
    needs["mpc.supply: planned"] = config.controller == "mpc" and config.mpc.supply == "fixed"
    if lacking := [setting for setting, is_lacking in needs.items() if is_lacking]:
        fix = " and ".join(f"`{setting}`" for setting in lacking)
        raise InputError(f"{why} Set {fix}.", key=lacking[0].partition(":")[0])


def with_supply(settings: ControllerSettings, supply_c: float | None) -> ControllerSettings:
    """The settings with the plant's supply temperature, if there are that and a heat pump."""
    if not settings.heat_pump or supply_c is None:
        return settings
    supply_c = min(max(supply_c, _LOWEST_C), _HIGHEST_C)
    pump = settings.heat_pump.model_copy(update={"supply_c": supply_c})
    return settings.model_copy(update={"heat_pump": pump})


def within_plant(settings: ControllerSettings, layout: Layout, zones: int) -> ControllerSettings:
    """The settings with a planned supply kept to what the house can do.

    Raises:
        InputError: If the house has no supply to plan, or `zones` are not all that share it.
    """
    mpc = settings.mpc
    if mpc.supply == "fixed":
        return settings
    actuator = next((one for one in layout.actuators if one.name == "supply_c"), None)
    if actuator is None:
        raise InputError(
            "this house's supply temperature cannot be set. The shipped house has that input, "
            "and a mapped FMU names it as `signals.supply`.",
            key="mpc.supply",
        )
    if zones < len(layout.zones):
        raise InputError(
            "all zones share one supply temperature, so planning it needs `mpc.zones: all`.",
            key="mpc.supply",
        )
    low_c, high_c = max(mpc.supply_min_c, actuator.low), min(mpc.supply_max_c, actuator.high)
    if low_c >= high_c:
        raise InputError(
            f"the house's supply temperature can be set from {actuator.low:g} to {actuator.high:g} "
            f"°C, which does not overlap the planned range of {mpc.supply_min_c:g} to "
            f"{mpc.supply_max_c:g} °C.",
            key="mpc.supply_min_c",
        )
    limits = {"supply_min_c": low_c, "supply_max_c": high_c}
    return settings.model_copy(update={"mpc": mpc.model_copy(update=limits)})


def overruled(settings: ControllerSettings, supply_c: float | None) -> list[str]:
    """Say so if the user has set a supply temperature that is not the plant's."""
    pump = settings.heat_pump
    if not pump or supply_c is None or pump.supply_c in (supply_c, HeatPumpSettings().supply_c):
        return []
    return [
        f"`heat_pump.supply_c` is {pump.supply_c:g} °C, but the house's water is at "
        f"{supply_c:g} °C, and the COP follows the water. Set the house's own supply temperature."
    ]
