"""The model predictive controller, as the season loop and the service call it."""

import math
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from gotl.config.controller import ControllerSettings, MpcSettings
from gotl.control import consumption
from gotl.control.devices.heat_source import HeatSource
from gotl.control.devices.output import choose_output
from gotl.control.devices.tank import Tank
from gotl.control.devices.turns import is_held_back, take_turns
from gotl.control.planning.plan import Plan
from gotl.control.planning.planner import House, Planner
from gotl.control.planning.solvers.problem import Solver
from gotl.control.sensing.delivery import Supply
from gotl.control.sensing.house_forecast import HouseForecast, HouseOutlook
from gotl.control.state.carry_over import carry_over
from gotl.control.state.migration import from_version_1, from_version_2
from gotl.control.terms import terms_of
from gotl.control.terms.base import Term
from gotl.control.types import Decision, Forecast, Measurement
from gotl.control.zone import ZoneControl
from gotl.core import state
from gotl.core.actuators import SUPPLY, TANK
from gotl.core.errors import InputError
from gotl.core.signals import HOT_WATER, PLAUSIBLE, SURPLUS, TANK_C, Zone
from gotl.learning.equipment.outlet import SIZE, OutletModel, fit_outlet
from gotl.learning.linear import LinearModel
from gotl.learning.predictors import Predictor
from gotl.learning.predictors.catalogue import make_predictor
from gotl.learning.transfer.source import SourceModel

STATE_VERSION = 3
_NO_FORECAST = Forecast.of({})


class Mpc:
    """Learns and plans in each of `zones`. `sources` has a source model by zone, if any.

    `predictor` makes a zone's predictor, in place of the one that the settings name. `terms` are
    added to the objective.
    """

    def __init__(
        self,
        zones: Sequence[Zone],
        settings: ControllerSettings,
        sources: Mapping[str, SourceModel],
        predictor: Callable[[Zone], Predictor] | None = None,
        solver: Solver | None = None,
        terms: Sequence[Term] = (),
    ) -> None:
        self.settings = settings
        self._step = timedelta(minutes=settings.step_minutes)
        self.time: datetime | None = None  # of the last measurement
        self._steps_left = 0  # until the next plan
        self.is_held_back = False  # in the latest decisions, by a limit that the rooms share
        self.source = HeatSource(settings)
        _refuse_valve_settings(zones, settings.mpc)
        terms = terms_of(settings, terms)
        self.tank = Tank(settings, self.source.machine) if settings.tank else None
        self._house_forecast, self.house_outlook = HouseForecast(zones, settings), HouseOutlook()
        self.planner = Planner(settings, terms, self.source.machine, solver)
        self._remembering = {term.name: term for term in terms if term.remembers}
        self.zones: dict[str, ZoneControl] = {}
        for zone in zones:
            source = sources.get(zone.name)
            if source and source.step_minutes != settings.step_minutes:
                raise InputError(
                    f"found {settings.step_minutes}, but the source model has "
                    f"steps of {source.step_minutes} minutes.",
                    key="step_minutes",
                )
            if predictor:
                own = predictor(zone)
            else:
                own = make_predictor(
                    settings.predictor, zone, source, settings.learning, settings.step_h
                )
            grams = [house.outlet_gram for house in source.houses] if source else []
            start = fit_outlet(sum(grams, np.zeros((SIZE + 1, SIZE + 1))))
            outlet = OutletModel(start, settings.learning)
            self.zones[zone.name] = ZoneControl(zone, settings, own, outlet)

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        """Steps may be missed, but time must move forward."""
        self._observe(measurement, forecasts)
        return self._decide()

    def learn(self, measurement: Measurement, forecasts: Mapping[str, Forecast]) -> None:
        """Take in a step of the past, in which another control heated. It makes no plan."""
        self._observe(measurement, forecasts)
        for control in self.zones.values():
            control.active.drop("another control was heating")
        self.stand_by()

    def learn_from(self, past: Sequence[Measurement]) -> None:
        """`learn` from each step of a plant's warm-up."""
        for measurement in past:
            self.learn(measurement, {})

    def revise(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        """Decide the step in force again, for other forecasts. Nothing is learned.

        `measurement.time` is that step's start, and of its values only the windows are read.
        """
        for name, control in self.zones.items():
            measured = measurement.zones.get(name) or {}
            control.reconsider(measured, forecasts.get(name, _NO_FORECAST), measurement.time)
        self._read_house_forecast(forecasts, measurement.time)
        held = {control.valve: control.valve.held for control in self.zones.values()}
        self._steps_left = 0
        before_c, was_commanded = self.source.supply_c, self.source.is_commanded
        decisions = self._decide()
        # After a cut, the step's mean is above the command, and would look like hot water.
        self.source.is_commanded &= was_commanded and self.source.supply_c > before_c - 1
        for valve, steps in held.items():  # no further step has passed
            valve.held = min(valve.held, steps)
        return decisions

    def stand_by(self) -> None:
        """Note that the latest decisions are only advice, and that another control heats.

        So they must not stand in for what is not measured, nor bind the next step.
        """
        self._steps_left = 0
        self.source.release()
        if self.tank:
            self.tank.release()
        for control in self.zones.values():
            control.valve.release(control.learner.inputs.values["heating"])
            control.wear.release()

    def _observe(self, measurement: Measurement, forecasts: Mapping[str, Forecast]) -> None:
        time, zones, source = measurement.time, self.zones, self.source
        if self.time is not None and time - self.time != self._step:
            self._catch_up(round((time - self.time) / self._step) - 1)
        self.time = time
        share = source.runs.read(measurement.house.get(HOT_WATER))
        if self.tank:
            self.tank.forget(time, source.runs.misled_steps)
            share = self.tank.record(time, measurement.house.get(TANK_C), share)
        supply = Supply(source.supply_c, source.is_commanded, share)
        source.setpoint.wear.pass_step()
        for name, control in zones.items():
            measured = measurement.zones.get(name) or {}
            control.record(measured, forecasts.get(name, _NO_FORECAST), time, supply)
        source.read_meters(measurement.house, zones.values())
        for control in zones.values():
            control.learn(source.meters)
        if self.settings.mpc.is_continuous:
            source.learn(zones.values())
        source.hot_water_kw = (
            self._account_for_run(self.tank, share) if self.tank and share else 0.0
        )
        if self._remembering:
            self._tell_terms(measurement)
        self._house_forecast.pass_step()
        self._read_house_forecast(forecasts, time)

    def _account_for_run(self, tank: Tank, share: float) -> float:
        """Learn what hot water takes. Returns the model's mean power for the last step."""
        outdoor_c = self._first.learner.outdoor_c
        if metered_kw := self.source.metered_beside_rooms_kw(self.zones.values()):
            tank.learn_electricity(metered_kw, share, outdoor_c)
        return share * float(tank.bought_kw(outdoor_c))

    def _read_house_forecast(self, forecasts: Mapping[str, Forecast], time: datetime) -> None:
        self.house_outlook = outlook = self._house_forecast.read(forecasts, time)
        self.source.surplus_kw = 0.0 if outlook.surplus_kw is None else outlook.surplus_kw.item(0)
        for control in self.zones.values():
            control.is_blocked = outlook.is_blocked

    def _tell_terms(self, measurement: Measurement) -> None:
        """The last forecast of the surplus stands in for a measurement of it."""
        if not (bought := consumption.bought(self.source, self.zones, measurement)):
            return
        surplus_kw = measurement.house.get(SURPLUS)
        if surplus_kw is None or not 0 <= surplus_kw <= PLAUSIBLE["surplus"][1]:
            surplus_kw = self.source.surplus_kw
        for term in self._remembering.values():
            term.record(measurement.time - self._step, max(bought[0] - surplus_kw, 0.0), bought[1])

    @property
    def _first(self) -> ZoneControl:
        return next(iter(self.zones.values()))

    def _decide(self) -> dict[str, Decision]:
        zones, source = self.zones, self.source
        if not self._steps_left:
            self._plan()
            self._steps_left = self.settings.mpc.replan_steps
        elif any(control.needs_plan for control in zones.values()):
            self._plan()
        self._steps_left -= 1
        for blind in (control for control in zones.values() if control.learner.is_blind):
            blind.fallback.guess_from(one.fallback for one in zones.values() if one is not blind)
        commands = {}
        tank_c = self._choose_tank(self.tank) if self.tank else None
        if source.is_planned:
            source.choose_supply(zones.values())
            commands[SUPPLY.name] = source.supply_c
        if tank_c is not None:
            commands[TANK.name] = tank_c
        self.is_held_back = is_held_back(zones)
        outputs = {
            name: choose_output(control, source.supply_for(control, self.is_held_back))
            for name, control in zones.items()
        }
        take_turns(outputs, zones, source.supply_c)
        if self.settings.mpc.min_open:
            outputs |= source.keep_circuits_open(outputs, zones)
        decisions = {
            name: zones[name].decide(output, commands, self.is_held_back)
            for name, output in outputs.items()
        }
        of_house = (source.runs.fault, self.tank.fault if self.tank else "")
        next(iter(decisions.values())).faults += (
            *filter(None, of_house),
            *self._house_forecast.faults,
        )
        return decisions

    def _choose_tank(self, tank: Tank) -> float:
        assert self.time
        outdoor_c = self._first.room.outdoor_c()
        setpoint_c = tank.choose(self.time, outdoor_c, self.house_outlook.is_blocked)
        for control in self.zones.values():
            control.room_time = 1 - float(tank.planned_share[:1].sum())
            control.is_blocked |= tank.runs_alone
        return setpoint_c

    def _catch_up(self, missed: int) -> None:
        if missed < 0:
            raise InputError(f"a step must begin at least one step after {self.time}.", key="time")
        if missed:
            self._steps_left = 0
            self.source.skip()
            if self.tank:
                self.tank.skip(missed)
            for control in self.zones.values():
                control.skip(missed)

    def _plan(self) -> None:
        assert self.time
        rooms = [room for zone in self.zones.values() if (room := zone.room_to_plan())]
        unplanned_kw = sum(zone.unplanned_kw() for zone in self.zones.values())
        tank = self.tank if self.tank and not math.isnan(self.tank.temperature_c) else None
        plans = self.planner.plan(rooms, self.time, House(self.house_outlook, unplanned_kw, tank))
        for name, plan in plans.items():
            self.zones[name].follow(plan)
        if self.tank:
            made = (plan.tank_share for plan in plans.values() if isinstance(plan, Plan))
            self.tank.follow(next(made, None))

    def final_models(self) -> dict[str, LinearModel]:
        """Each zone's linear model as it stands, unless it has none or that has diverged."""
        models = {}
        for name, control in self.zones.items():
            model = getattr(control.learner.predictor, "model", None)
            if isinstance(model, LinearModel) and np.abs(model.coefficients).max() < 1e30:
                models[name] = model
        return models

    def state(self) -> dict[str, Any]:
        """Everything that changes, as data that JSON holds exactly."""
        return {
            "format_version": STATE_VERSION,
            "time": self.time.isoformat() if self.time else "",
            "steps_left": self._steps_left,
            "source": state.dump(self.source),
            "zones": state.dump(self.zones),
            "terms": state.dump(self._remembering),
            "tank": state.dump(self.tank or {}),
            "house_forecast": state.dump(self._house_forecast),
        }

    def restore(self, saved: Any) -> None:
        """Go on from a `state()` of the same settings. After an error, discard this object."""
        if not isinstance(saved, dict) or saved.get("format_version") not in (1, 2, STATE_VERSION):
            raise InputError(
                f"this version of gotl reads only the state formats 1 to {STATE_VERSION}.",
                key="state.format_version",
            )
        if saved["format_version"] == 1:
            zones = {name: control.zone for name, control in self.zones.items()}
            saved = from_version_1(saved, self.state(), zones)
        elif saved["format_version"] == 2:
            saved = from_version_2(saved, self.state())
        parts: dict[str, object] = {
            "source": self.source,
            "zones": self.zones,
            "terms": self._remembering,
            "tank": self.tank or {},
            "house_forecast": self._house_forecast,
        }
        loaded = state.load(self.state() | parts, saved)
        try:
            self.time = datetime.fromisoformat(loaded["time"]) if loaded["time"] else None
        except ValueError:
            raise InputError("this key takes an ISO 8601 time.", key="state.time") from None
        self._steps_left, mpc = loaded["steps_left"], self.settings.mpc
        used = max(control.active.step for control in self.zones.values())
        if self._steps_left + used > mpc.replan_steps:
            raise InputError(
                "`steps_left` is larger than `replan_steps` allows.", key="state.steps_left"
            )

    def retuned(
        self,
        settings: ControllerSettings,
        sources: Mapping[str, SourceModel],
        zones: Sequence[Zone] = (),
    ) -> "Mpc":
        """A controller with other settings and all that this one has learned. It plans at once.

        `zones` replace this one's. Each goes on from the zone of its name, if there is one.
        """
        for name in (
            "predictor",
            "step_minutes",
            "learning.lags",
            "learning.interval_steps",
            "learning.alpha_step",
        ):
            values = [settings, self.settings]
            for part in name.split("."):
                values = [getattr(value, part) for value in values]
            if values[0] != values[1]:
                raise InputError(
                    "this setting cannot change without losing what was learned.", key=name
                )
        new = Mpc(zones or [control.zone for control in self.zones.values()], settings, sources)
        new.time = self.time
        state.load(new.source, state.dump(self.source))
        state.load(new._house_forecast, state.dump(self._house_forecast))
        if new.tank and self.tank:
            new.tank.go_on_from(self.tank)
        for name in new._remembering.keys() & self._remembering.keys():
            state.load(new._remembering[name], state.dump(self._remembering[name]))
        for name in new.zones.keys() & self.zones.keys():
            carry_over(self.zones[name], new.zones[name], new.source.is_planned)
        return new


def _refuse_valve_settings(zones: Sequence[Zone], mpc: MpcSettings) -> None:
    """A thermostat moves its own valve, so no plan could keep these."""
    valves = sum(not zone.has_thermostat for zone in zones)
    has_valve = any(zone.has_valve for zone in zones)
    for key in () if has_valve else ("min_on_steps", "min_off_steps", "min_output", "min_open"):
        if getattr(mpc, key) != MpcSettings.model_fields[key].default:
            raise InputError(
                "this setting applies only to valves, but every controlled zone is heated through "
                "its thermostat or has no valve. Remove the key.",
                key=f"mpc.{key}",
            )
    if mpc.min_open > valves:
        raise InputError(
            f"found {mpc.min_open}, but this setting can be at most {valves}, the number of "
            "controlled zones with a valve or an open loop.",
            key="mpc.min_open",
        )
