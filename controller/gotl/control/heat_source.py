"""What the zones share: the heat source, and its supply temperature."""

import math
from collections.abc import Collection, Mapping

from gotl.config.controller import ControllerSettings, HeatPumpSettings
from gotl.control.guard import Limit
from gotl.control.zone import ZoneControl
from gotl.core.state import Stateful
from gotl.learning.electricity import Electricity
from gotl.learning.emitter import REFERENCE_SUPPLY_C

HOUSE_MEASUREMENTS = ("electricity_kw", "heat_kw")


class HeatSource(Stateful):
    """`supply_c` is the last command, or else the fixed supply temperature."""

    STATE = {"electricity": "electricity", "supply_c": "supply_c"}

    def __init__(self, settings: ControllerSettings) -> None:
        self._mpc, self._pump = settings.mpc, settings.heat_pump or HeatPumpSettings()
        self.electricity, self.supply_c = Electricity(self._pump), float(self._pump.supply_c)
        self.is_planned = settings.mpc.supply == "planned"

    def learn(self, meters: Mapping[str, float | None], zones: Collection[ZoneControl]) -> None:
        """Take in the step that has ended. Without a heat meter, the zones' heat is added up."""
        if (electricity_kw := meters.get("electricity_kw")) is None:
            return
        seen = [zone.learner for zone in zones]
        heat_kw = meters.get("heat_kw")
        if heat_kw is None or not 0 <= heat_kw < 1e6:
            heat_kw = sum(one.heat_kw for one in seen)
        busiest = max(seen, key=lambda one: one.heat_kw)
        if "outdoor_c" not in busiest.faults:
            supply_c = busiest.supply_c if self.is_planned else self._pump.supply_c
            self.electricity.learn(electricity_kw, heat_kw, supply_c, busiest.outdoor_c)

    def release(self) -> None:
        """Another control sets the supply. Unless that is measured, it is taken as fixed."""
        self.supply_c = float(self._pump.supply_c)

    def choose_supply(self, zones: Collection[ZoneControl]) -> None:
        """Set `supply_c` to the most that any zone needs in the coming step."""
        lowest_c, highest_c = self._mpc.supply_min_c, self._mpc.supply_max_c
        needs_c = [lowest_c]
        for zone in zones:
            plan = zone.active.plan
            if plan and plan.supply_c is not None:
                needs_c.append(plan.supply_c.item(zone.active.step))
            elif zone.active.reason != Limit.WINDOW:  # the fallbacks switch full flow on and off
                needs_c.append(math.inf if zone.active.reason == Limit.COLD else REFERENCE_SUPPLY_C)
        self.supply_c = float(min(max(needs_c), highest_c))

    def keep_circuits_open(
        self, outputs: dict[str, float], zones: Mapping[str, ZoneControl]
    ) -> dict[str, float]:
        """While any zone heats, open the coldest others until `mpc.min_open` circuits flow.

        If too few may be heated, only those heat that the guard wants heated.
        """
        if not any(outputs.values()):
            return outputs
        able = [name for name, zone in zones.items() if outputs[name] or zone.may_heat]
        if len(able) < self._mpc.min_open:
            return {name: 0.0 if zones[name].active.plan else outputs[name] for name in zones}
        able.sort(key=lambda n: (-outputs[n], zones[n].learner.room_c - zones[n].setpoint_c))
        opened = able[: self._mpc.min_open]
        return outputs | {name: max(outputs[name], zones[name].valve.ajar) for name in opened}
