"""What the zones share: the heat source, and its supply temperature."""

from collections.abc import Collection, Mapping

from gotl.config.controller import ControllerSettings, HeatPumpSettings
from gotl.control.devices.heat_pump import HeatPump
from gotl.control.devices.supply_setpoint import SupplySetpoint
from gotl.control.sensing.hot_water import ReportedRuns
from gotl.control.sensing.house_meters import Expected, HouseMeters
from gotl.control.zone import ZoneControl
from gotl.core.signals import HOT_WATER, SURPLUS, TANK_C
from gotl.core.state import Stateful

HOUSE_MEASUREMENTS = ("electricity_kw", "heat_kw", HOT_WATER, TANK_C, SURPLUS)


class HeatSource(Stateful):
    """The house's meters, its efficiency and its supply temperature.

    Attributes:
        supply_c: The last command, or else the fixed supply temperature.
        is_written: Whether that is a command.
        is_commanded: Whether that command holds for the whole step.
        surplus_kw: The solar power that was forecast for the step in force.
        hot_water_kw: What a planned tank took in the last step, by its model.
        is_spoiled: Whether the electricity meter's next count will hold a step that must not teach.
    """

    STATE = {
        "electricity": "electricity",
        "supply_c": "supply_c",
        "is_commanded": "is_commanded",
        "is_written": "is_written",
        "wear": "setpoint.wear",
        "surplus_kw": "surplus_kw",
        "runs": "runs",
        "meters": "meters",
        "is_spoiled": "is_spoiled",
    }

    def __init__(self, settings: ControllerSettings) -> None:
        self._mpc, self._pump = settings.mpc, settings.heat_pump or HeatPumpSettings()
        self.step_h = settings.step_h
        self.machine = HeatPump(settings)
        self.electricity, self.supply_c = self.machine.electricity, float(self._pump.supply_c)
        self.meters = HouseMeters(settings.step_h)
        self.is_planned = settings.mpc.supply == "planned"
        self.setpoint = SupplySetpoint(settings)
        self.is_written = self.is_commanded = self.is_spoiled = False
        self.runs, self.surplus_kw, self.hot_water_kw = ReportedRuns(settings.step_h), 0.0, 0.0

    def read_meters(
        self, house: Mapping[str, float | None], zones: Collection[ZoneControl]
    ) -> None:
        """Compare the meters with the heat that the zones were offered."""
        heat_kw = sure_kw = 0.0
        is_metered = False
        for zone in zones:
            delivery = zone.learner.delivery
            if delivery.tank_share:
                self.meters.pass_over(house)
                return
            heat_kw += (offered_kw := delivery.offered_kw)
            sure_kw += delivery.sure_share * offered_kw
            is_metered |= delivery.meter.counts
        bought_kw = heat_kw
        if self.machine.is_heat_pump:
            bought_kw *= float(self.machine.kw_per_kw(*self._conditions_c(zones)))
        expected = Expected(heat_kw, bought_kw, sure_kw / heat_kw if heat_kw > 0 else 0.0)
        self.meters.read(house, expected, is_metered)

    def learn(self, zones: Collection[ZoneControl]) -> None:
        """Learn the efficiency. Without a heat meter, what reached the zones is added up."""
        bought, heat = self.meters.electricity, self.meters.heat
        seen = [zone.learner for zone in zones]
        heat_kw = sum(one.delivery.heat_kw for one in seen)
        runs = heat.kw > 0 if heat.resolves_one_step else heat_kw > 0
        is_known = bought.has_reading and not (bought.denied_steps or heat.denied_steps)
        is_known &= heat.has_reading or not any(one.delivery.unfelt_steps for one in seen)
        is_known &= not any(one.delivery.tank_share or "outdoor_c" in one.faults for one in seen)
        if not is_known or self.is_spoiled:
            self.electricity.discard()
            self.is_spoiled = not (bought.kw > 0 or bought.resolves_one_step)
            return
        heat_kw = heat.kw if heat.has_reading else heat_kw
        self.electricity.pool(bought.kw, heat_kw, runs, *self._conditions_c(zones))
        bought_kwh, _, heat_kwh, _ = (self.electricity.pooled * self.step_h).tolist()
        if bought.is_exact_sum(bought_kwh) and (
            not heat.has_reading or heat.is_exact_sum(heat_kwh)
        ):
            self.electricity.learn()

    def metered_beside_rooms_kw(self, zones: Collection[ZoneControl]) -> float | None:
        """What the meter has counted in the last step beside the rooms' heat, if it shows that."""
        if not self.meters.electricity.resolves_one_step:
            return None
        bought_kw = self.meters.electricity.kw
        heat_kw = sum(zone.learner.delivery.heat_kw for zone in zones)
        return bought_kw - heat_kw * float(self.machine.kw_per_kw(*self._conditions_c(zones)))

    def skip(self) -> None:
        """Account for steps that had no measurement at all."""
        self.meters.forget_silence()
        self.electricity.discard()

    def release(self) -> None:
        """Another control sets the supply. Unless that is measured, it is taken as fixed."""
        self.supply_c = float(self._pump.supply_c)
        self.is_written = self.is_commanded = False
        self.setpoint.wear.release()

    def choose_supply(self, zones: Collection[ZoneControl]) -> None:
        """Set `supply_c` for the coming step."""
        self.supply_c = self.setpoint.choose(zones, self.supply_c if self.is_written else None)
        self.is_commanded = self.is_written = True

    def supply_for(self, zone: ZoneControl, is_held_back: bool) -> float:
        """The supply temperature that a zone's valve is set for.

        A supply that is written seldom is now above the plan and now below. If valves throttled
        the excess, a slow room would lose by both. So they open as for the planned supply.
        """
        if not (self.is_planned and zone.active.plan and zone.is_slow) or is_held_back:
            return self.supply_c
        return self.setpoint.wanted_c

    def _conditions_c(self, zones: Collection[ZoneControl]) -> tuple[float, float]:
        """The supply and the outdoor temperature in the step that has ended."""
        busiest = max((zone.learner for zone in zones), key=lambda one: one.delivery.offered_kw)
        supply_c = busiest.delivery.supply_c if self.is_planned else self._pump.supply_c
        return supply_c, busiest.outdoor_c

    def keep_circuits_open(
        self, outputs: dict[str, float], zones: Mapping[str, ZoneControl]
    ) -> dict[str, float]:
        """While any zone heats, open the coldest others until `mpc.min_open` circuits flow.

        Open loops always flow. If too few may be heated, only those heat that the guard wants
        heated. Returns the valves' outputs.
        """
        open_loops = sum(zone.zone.is_open_loop for zone in zones.values())
        needed = self._mpc.min_open - open_loops
        outputs = {name: one for name, one in outputs.items() if zones[name].zone.has_valve}
        if needed <= 0 or not (
            any(outputs.values()) or (open_loops and self.supply_c > self._mpc.supply_min_c)
        ):
            return outputs
        able = [name for name in outputs if outputs[name] or zones[name].may_heat]
        if len(able) < needed:
            return {name: 0.0 if zones[name].active.plan else outputs[name] for name in outputs}
        able.sort(key=lambda n: (-outputs[n], zones[n].learner.room_c - zones[n].setpoint_c))
        opened = able[:needed]
        return outputs | {name: max(outputs[name], zones[name].valve.ajar) for name in opened}
