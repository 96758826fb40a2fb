"""The table of baselines, and which of them suit a house."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from gotl.config.baselines import CurveSettings
from gotl.config.controller import HeatPumpSettings
from gotl.config.run import RunConfig
from gotl.control.baselines import programme
from gotl.control.baselines.curve import HeatingCurve, with_points
from gotl.control.baselines.pi import Pi
from gotl.control.baselines.setpoints import OwnControls, Targets
from gotl.control.baselines.thermostat import Programmable, RoomThermostats, Thermostat
from gotl.control.types import Controller, Decision, Forecast, Measurement
from gotl.core.actuators import SUPPLY, Actuator
from gotl.core.errors import InputError
from gotl.core.signals import Zone
from gotl.plants.base import Layout

BUILT_IN = "built-in controller"  # a benchmark's own baseline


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
    elif follows_curve(layout, config):
        names = ["curve", *names]
    return names if config.baseline == "auto" else list(dict.fromkeys([config.baseline, *names]))


def follows_curve(layout: Layout, config: RunConfig) -> bool:
    """Whether cooler water is cheaper in this house, and can be asked for."""
    return bool((config.heat_pump or layout.heat_pump) and supply_of(layout))


def curve_settings(layout: Layout, config: RunConfig) -> CurveSettings:
    """The config's `curve`, with the points that it leaves open taken from the house."""
    return with_points(config.curve, layout.supply_c or HeatPumpSettings().supply_c)


def check(layout: Layout, config: RunConfig) -> None:
    """Raise `InputError` if the config names a baseline that the house cannot follow."""
    for key in ("controller", "baseline"):
        if getattr(config, key) == "curve" and not supply_of(layout):
            raise InputError(
                "'curve' sets the supply temperature from the outdoor temperature, and this house "
                "does not offer both. Use 'pi' or 'programmable'.",
                key=key,
            )
        if getattr(config, key) == "own" and not layout.zones[0].has_thermostat:
            raise InputError(
                "'own' is for an EnergyPlus model whose main zone is heated through its set point. "
                "Use 'thermostat'.",
                key=key,
            )


def supply_of(layout: Layout) -> Actuator | None:
    """The actuator that a heating curve sets, if the house has that and an outdoor sensor."""
    if "outdoor_c" not in layout.zones[0].columns:
        return None
    return next((one for one in layout.actuators if one.name == SUPPLY.name), None)


def _on_curve(rooms: Controller, layout: Layout, config: RunConfig) -> Controller:
    supply = supply_of(layout)
    assert supply, "see `check`"
    return HeatingCurve(rooms, curve_settings(layout, config), supply, config.step_h)


def _with_targets(
    valves: Controller, zones: Sequence[Zone], target_c: Callable[[Forecast], float]
) -> Controller:
    return Targets(valves, zones, target_c) if any(z.has_thermostat for z in zones) else valves


def _thermostat(kind: type[Thermostat], layout: Layout, config: RunConfig) -> Controller:
    zones = config.controlled(layout.zones)
    valves = kind(zones, config)
    return _with_targets(valves, zones, valves.target_c)


def _pi(layout: Layout, config: RunConfig) -> Controller:
    zones = config.controlled(layout.zones)
    target_c = partial(programme.target_c, settings=config.pi, step_h=config.step_h)
    valves = _with_targets(Pi(zones, config.pi, config.step_h), zones, target_c)
    return _on_curve(valves, layout, config) if follows_curve(layout, config) else valves


def _curve(layout: Layout, config: RunConfig) -> Controller:
    rooms = RoomThermostats(config.controlled(layout.zones), config.curve, config.step_h)
    return _on_curve(rooms, layout, config)


# What makes each baseline's controller. `config.baselines.BASELINES` has the same names.
BASELINES: dict[str, Callable[[Layout, RunConfig], Controller]] = {
    "thermostat": partial(_thermostat, Thermostat),
    "programmable": partial(_thermostat, Programmable),
    "pi": _pi,
    "curve": _curve,
    "own": lambda layout, config: OwnControls(),
}
