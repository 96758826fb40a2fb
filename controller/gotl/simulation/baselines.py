"""The table of baselines, and which of them suit a house."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from gotl.config.baselines import CurveSettings
from gotl.config.controller import HeatPumpSettings, TankSettings
from gotl.config.run import RunConfig
from gotl.control.baselines import programme
from gotl.control.baselines.curve import HeatingCurve, completed
from gotl.control.baselines.open_loops import OpenLoops
from gotl.control.baselines.pi import Pi
from gotl.control.baselines.setpoints import OwnControls, Targets
from gotl.control.baselines.solar_rule import SolarRule
from gotl.control.baselines.tank_timer import TankTimer
from gotl.control.baselines.thermostat import Programmable, RoomThermostats, Thermostat
from gotl.control.types import Controller, Decision, Forecast, Measurement
from gotl.core.actuators import SUPPLY, TANK, Actuator
from gotl.core.errors import InputError
from gotl.core.signals import SURPLUS, Zone
from gotl.plants.base import Layout

BUILT_IN = "built-in controller"  # a benchmark's own baseline
_BY_VALVES = ("thermostat", "programmable", "pi")
Target = Callable[[Forecast], float]  # a room's, in °C


class HandsOff:
    """Decides nothing, so that every zone stays under the plant's own control."""

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        return {}


def suiting(layout: Layout, config: RunConfig) -> list[str]:
    """The baselines that a sweep includes. The first is the one that a run is shown beside."""
    names = ["thermostat", "programmable", "pi"]
    if layout.zones[0].has_thermostat:
        names = ["own", "programmable"]
    elif not has_valves(layout, config):
        names = ["curve"]
    elif follows_curve(layout, config):
        names = ["curve", *names]
    return names if config.baseline == "auto" else list(dict.fromkeys([config.baseline, *names]))


def follows_curve(layout: Layout, config: RunConfig) -> bool:
    """Whether cooler water is cheaper in this house, or a room has no valve.

    The supply must be one that can be set.
    """
    has_open_loop = any(zone.is_open_loop for zone in config.controlled(layout.zones))
    return bool((config.heat_pump or layout.heat_pump or has_open_loop) and supply_of(layout))


def is_on_curve(layout: Layout, config: RunConfig) -> bool:
    """Whether the config's controller is a baseline with a heating curve."""
    is_pi = config.controller == "pi"
    return config.controller == "curve" or (is_pi and follows_curve(layout, config))


def commands_tank(layout: Layout, config: RunConfig) -> bool:
    """Whether the house has a tank, and the config leaves its thermostat to the controller."""
    return bool(config.tank) and any(one.name == TANK.name for one in layout.actuators)


def has_solar_power(layout: Layout) -> bool:
    return SURPLUS in layout.house_measured


def curve_settings(layout: Layout, config: RunConfig) -> CurveSettings:
    """The config's `curve`, with what it leaves open taken from the house."""
    design_c = layout.supply_c or HeatPumpSettings().supply_c
    return completed(config.curve, design_c, config.controlled(layout.zones))


def has_valves(layout: Layout, config: RunConfig) -> bool:
    """Whether the heat of any controlled zone can be set by itself."""
    return not all(zone.is_open_loop for zone in config.controlled(layout.zones))


def check(layout: Layout, config: RunConfig) -> None:
    """Raise `InputError` if the config names a baseline that the house cannot follow."""
    for key in ("controller", "baseline"):
        if getattr(config, key) == "curve" and not supply_of(layout):
            raise InputError(
                "'curve' sets the supply temperature from the outdoor temperature, and this house "
                "does not offer both. Use 'pi' or 'programmable'.",
                key=key,
            )
        if getattr(config, key) in _BY_VALVES and not has_valves(layout, config):
            raise InputError(
                f"{getattr(config, key)!r} moves the rooms' valves, and no controlled zone has "
                "one. Use 'curve'.",
                key=key,
            )
        if getattr(config, key) == "own" and not layout.has_own_controls:
            raise InputError(
                "'own' runs the controls of an EnergyPlus model that you supply, and this house "
                "has none. Use 'thermostat'.",
                key=key,
            )


def supply_of(layout: Layout) -> Actuator | None:
    """The actuator that a heating curve sets, if the house has that and an outdoor sensor."""
    if "outdoor_c" not in layout.zones[0].columns:
        return None
    return next((one for one in layout.actuators if one.name == SUPPLY.name), None)


def _on_curve(rooms: Controller, target_c: Target, layout: Layout, config: RunConfig) -> Controller:
    """An installer's set-up around `rooms`: the heating curve, the tank's timer, the solar rule."""
    supply, zones = supply_of(layout), config.controlled(layout.zones)
    assert supply, "see `check`"
    settings, max_c = curve_settings(layout, config), (config.tank or TankSettings()).max_c
    home: Controller = HeatingCurve(rooms, zones, target_c, settings, supply, config.step_h)
    if commands_tank(layout, config):
        home = TankTimer(home, settings, max_c)
    return SolarRule(home, settings, supply, max_c) if has_solar_power(layout) else home


def _in_all_rooms(valves: Controller, zones: Sequence[Zone], target_c: Target) -> Controller:
    """`valves`, with the zones that have a thermostat of their own, or no valve."""
    if any(zone.has_thermostat for zone in zones):
        valves = Targets(valves, zones, target_c)
    return OpenLoops(valves, zones) if any(zone.is_open_loop for zone in zones) else valves


def _thermostat(kind: type[Thermostat], layout: Layout, config: RunConfig) -> Controller:
    zones = config.controlled(layout.zones)
    valves = kind(zones, config)
    return _in_all_rooms(valves, zones, valves.target_c)


def _pi(layout: Layout, config: RunConfig) -> Controller:
    zones = config.controlled(layout.zones)
    target_c = partial(programme.target_c, settings=config.pi, step_h=config.step_h)
    rooms = _in_all_rooms(Pi(zones, config.pi, config.step_h), zones, target_c)
    return _on_curve(rooms, target_c, layout, config) if follows_curve(layout, config) else rooms


def _curve(layout: Layout, config: RunConfig) -> Controller:
    zones = config.controlled(layout.zones)
    valves = RoomThermostats(zones, config.curve, config.step_h)
    rooms = OpenLoops(valves, zones) if any(zone.is_open_loop for zone in zones) else valves
    return _on_curve(rooms, valves.target_c, layout, config)


# What makes each baseline's controller. `config.baselines.BASELINES` has the same names.
BASELINES: dict[str, Callable[[Layout, RunConfig], Controller]] = {
    "thermostat": partial(_thermostat, Thermostat),
    "programmable": partial(_thermostat, Programmable),
    "pi": _pi,
    "curve": _curve,
    "own": lambda layout, config: OwnControls(),
}
