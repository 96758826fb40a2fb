"""The hot-water tank as a device: its part of the plan, and the set point that carries that out.

gotl only moves the set point of the heat pump's own tank thermostat. So that thermostat is a guard
which acts within the step, and the legionella cycle runs as it would without gotl.
"""

import math
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from gotl.config.controller import ControllerSettings, HeatPumpSettings
from gotl.control.devices.heat_pump import HeatPump
from gotl.control.planning.program import TRICKLE, AtMost, Power, Program, Rows, Solution
from gotl.control.sensing.tank_sensor import TankSensor
from gotl.control.terms.costs import Distance, Highest, Linear
from gotl.control.terms.hot_water import DRAWING, RESERVE
from gotl.core import state
from gotl.core.signals import TANK_C, Array
from gotl.core.state import Stateful
from gotl.learning.equipment.tank import SURROUNDINGS_C, TankModel
from gotl.learning.filters import convolution

BLIND = "there is no tank temperature, so the tank is kept warm"
NO_PLAN = "there is no plan, so the tank is kept warm"
COLD = "the tank is too cold"
_COIL_K = 5.0  # by which the heat pump's water must be warmer than the tank
_MARGIN_K = 3.0  # above `comfort_c`, at which the thermostat starts by itself between runs
_UNPLANNED_K = 2.0  # the further margin without a plan
_IN_TIME_H = 0.5  # what the heat pump makes in this time counts against a spell of use
_CLEAR_K = 1.0  # a set point must pass the hysteresis by this, for the thermostat to start
_REACHED_K, _RISEN_K = 1.5, 1.0
_LEAST_LIKELIHOOD = 0.1  # somebody may draw at any time
_STARTING_K = 1.0  # the least planned rise in a step for which a run starts
_ONE_RUN_H, _LONGEST_RUN_H = 2.0, 2.0
_BLOCKED_C = 30.0  # the set point while the heat pump may not run
_METER_MEMORY, _METER_LIMITS = 0.98, (0.5, 3.0)


class Tank(Stateful):
    """Each step is `record`, `follow` after a plan with `add_to`, and `choose`.

    Attributes:
        setpoint_c: The last command.
        run_steps: For how many steps that has asked for a run, or 0.
        shares: Of each step of the plan, in which hot water is made.
        step: The coming step's place in `shares`.
        is_peak_priced: Whether the plan's costs rise faster than the house's power.
        metered_kw, modelled_kw: Running sums of the electricity of its runs.
    """

    STATE = {
        "model": "model",
        "sensor": "sensor",
        "setpoint_c": "setpoint_c",
        "run_steps": "run_steps",
        "shares": "shares",
        "has_plan": "has_plan",
        "step": "step",
        "is_peak_priced": "is_peak_priced",
        "metered_kw": "metered_kw",
        "modelled_kw": "modelled_kw",
    }

    def __init__(self, settings: ControllerSettings, heat_pump: HeatPump) -> None:
        assert settings.tank
        self._tank, self._heat_pump = settings.tank, heat_pump
        self._step_h, self._horizon = settings.step_h, settings.mpc.horizon
        capacity_kw = (settings.heat_pump or HeatPumpSettings()).capacity_kw
        self.model = TankModel(self._tank.volume_l, capacity_kw, settings.step_minutes)
        self.sensor = TankSensor(settings)
        tank = settings.tank
        self._idle_c = tank.comfort_c + _MARGIN_K + tank.hysteresis_k
        self._warm_c = self._idle_c + _UNPLANNED_K
        self.setpoint_c, self.run_steps = float(self._warm_c), 0
        self.shares, self.has_plan, self.step = np.zeros(self._horizon), False, 0
        self.is_peak_priced = False
        self.metered_kw = self.modelled_kw = self.model.heat_kw
        self.decided_by, self.reason = "guard", NO_PLAN
        self.planned_share = self.planned_c = self.planned_kw = np.empty(0)

    @property
    def temperature_c(self) -> float:
        return self.sensor.believed_c

    @property
    def fault(self) -> str:
        return self.sensor.fault

    @property
    def runs_alone(self) -> bool:
        """Whether the rooms must wait in the coming step. A run and their heat would set a peak."""
        return self.is_peak_priced and self.run_steps == 1

    def record(self, time: datetime, tank_c: float | None, share: float | None) -> float | None:
        """Take in the step that has ended. Returns the share of it in which hot water was made.

        Where that is not reported, the tank's rise shows it, in a run that gotl has asked for.
        """
        sensor, start = self.sensor, time - timedelta(hours=self._step_h)
        before_c = sensor.last_c if sensor.is_fresh else math.nan
        sensor.read(tank_c)
        self.step += 1
        if not sensor.is_fresh or math.isnan(before_c):
            self.model.forget(start)
            return share
        rise_k = sensor.last_c - before_c
        is_running = self.run_steps and sensor.last_c < self.setpoint_c - _REACHED_K
        if share is None and is_running and rise_k >= _RISEN_K:
            share = 1.0  # the thermostat starts at once, and has not stopped
        if share is not None or rise_k < _RISEN_K:
            self.model.learn(start, before_c, sensor.last_c, share or 0.0)
        else:
            self.model.forget(start)
            if self.run_steps:
                share = min(rise_k / (self.model.rise_k_h * self._step_h), 1.0)
        if self.run_steps:
            self._follow_run(rise_k, share)
        return share

    def forget(self, time: datetime, steps: int) -> None:
        """Unlearn so many steps before the one that ends at `time`."""
        for back in range(2, steps + 2):
            self.model.forget(time - timedelta(hours=back * self._step_h))

    def skip(self, steps: int) -> None:
        """Account for steps that had no measurement at all."""
        self.sensor.age += steps
        self.release()

    def release(self) -> None:
        """Drop the plan and its run."""
        self.has_plan, self.run_steps = False, 0

    def go_on_from(self, old: "Tank") -> None:
        """Take over what the same tank has learned under other settings."""
        state.load(self, state.dump(old) | {"shares": self.shares.tolist()})
        self.release()

    def learn_electricity(self, metered_kw: float, share: float, outdoor_c: float) -> None:
        """`metered_kw` is what a step took beside the rooms' heat."""
        if 0 < metered_kw < _METER_LIMITS[1] * self.model.heat_kw:
            self.metered_kw = _METER_MEMORY * self.metered_kw + metered_kw
            modelled_kw = share * float(self._modelled_kw(outdoor_c))
            self.modelled_kw = _METER_MEMORY * self.modelled_kw + modelled_kw

    def bought_kw(self, outdoor_c: Array | float) -> Array:
        """While hot water is made."""
        factor = np.clip(self.metered_kw / max(self.modelled_kw, 1e-9), *_METER_LIMITS)
        return factor * self._modelled_kw(outdoor_c)

    def series(self, time: datetime, blocked: NDArray[np.bool_] | None) -> dict[str, Array]:
        """What the terms are told of the horizon.

        The thermostat starts by itself during a spell of use. So unless the heat pump is blocked,
        the tank need only hold what that cannot make in time.
        """
        spells = self.model.spells(time, self._horizon + 1)
        made_k = self.model.rise_k_h * _IN_TIME_H * (1.0 if blocked is None else ~blocked)
        reserve_k = np.clip(spells.reserve_k - made_k, 0.0, self._tank.max_c - self._idle_c)
        likelihood = np.maximum(spells.likelihood, _LEAST_LIKELIHOOD)
        return {DRAWING: likelihood, RESERVE: _MARGIN_K + reserve_k}

    def add_to(self, program: Program, time: datetime, outdoor_c: Array, may_run: Array) -> None:
        """Add `tank` and `tank_c`. It heats only in blocks that `may_run`."""
        blocks, draw_k = program.blocks, self.model.draw_k(time, self._horizon)
        self.is_peak_priced = any(
            isinstance(cost, Highest | Distance) and cost.flow == "house_bought_kw"
            for cost in program.costs
        )
        share = program.add_variable("tank", 1, 0.0, may_run)
        free_c, gain_k = self._response(draw_k)
        program.flows[TANK_C] = Rows((gain_k @ blocks.spread)[None], share, free_c[None])
        program.limits.append(AtMost(TANK_C, np.maximum(free_c, self._tank.max_c)[None]))
        program.add_further(
            "bought_kw", Power({"tank": self.bought_kw(blocks.means(outdoor_c))[None]})
        )
        # All that is drawn is made again at the tank's temperature, so each kelvin worsens its COP.
        warmer, usual = (self._modelled_kw(outdoor_c, k) / self.model.heat_kw for k in (1, 0))
        kw_k = np.mean(warmer - usual) * draw_k.mean() * self.model.kwh_k / self._step_h
        price = max(program.price("bought_kw").mean(), 0.0) * kw_k
        program.penalties.append(Linear(TANK_C, np.full((1, blocks.steps), price)))
        program.readers.append(_shares)

    def follow(self, shares: Array | None) -> None:
        self.has_plan, self.step = shares is not None, 0
        if shares is not None:
            self.shares = shares

    def choose(self, time: datetime, outdoor_c: Array, is_blocked: bool) -> float:
        """The set point for the coming step. `outdoor_c` covers the horizon."""
        tank_c, tank = self.temperature_c, self._tank
        self.has_plan &= self.step < self._horizon and not math.isnan(tank_c)
        self._look_ahead(time, outdoor_c)
        self.decided_by, self.reason = "mpc", ""
        if is_blocked:
            self.setpoint_c, self.run_steps = _BLOCKED_C, 0
        elif not self.has_plan:
            self.decided_by, self.reason = "guard", BLIND if math.isnan(tank_c) else NO_PLAN
            self.setpoint_c, self.run_steps = self._warm_c, 0
        elif not self.run_steps:
            self.setpoint_c = self._run_setpoint_c(tank_c) or self._idle_c
            self.run_steps = int(self.setpoint_c > self._idle_c)
            if tank_c < tank.comfort_c and not self.run_steps:
                self.decided_by, self.reason = "guard", COLD
        self.setpoint_c = float(self.setpoint_c)
        return self.setpoint_c

    def _run_setpoint_c(self, tank_c: float) -> float | None:
        """The plan's heat of the next hours as one run, if that is due and would start."""
        lowest_c = math.ceil(tank_c + self._tank.hysteresis_k + _CLEAR_K)
        rise_k = self.planned_share.item(0) * self.model.rise_k_h * self._step_h
        if rise_k < _STARTING_K or lowest_c - _CLEAR_K > self._tank.max_c:
            return None
        steps = 1 if self.is_peak_priced else round(_ONE_RUN_H / self._step_h)
        planned_c = round(self.planned_c[:steps].max())
        return min(max(planned_c, lowest_c, self._idle_c + 1), self._tank.max_c)

    def _follow_run(self, rise_k: float, share: float | None) -> None:
        has_run = share > 0 if share is not None else rise_k > _RISEN_K
        is_reached = self.sensor.last_c > self.setpoint_c - _REACHED_K
        has_stopped = has_run and share is not None and share < 0.5
        if is_reached or has_stopped or self.run_steps * self._step_h >= _LONGEST_RUN_H:
            self.run_steps = 0
            return
        self.run_steps += 1
        if not has_run:  # the thermostat's hysteresis is wider than stated
            self.setpoint_c = self._tank.max_c

    def _look_ahead(self, time: datetime, outdoor_c: Array) -> None:
        self.planned_share = self.planned_c = self.planned_kw = np.empty(0)
        if self.has_plan:
            self.planned_share = shares = self.shares[self.step :]
            free_c, gain_k = self._response(self.model.draw_k(time, len(shares)))
            self.planned_c = free_c + gain_k @ shares
            self.planned_kw = shares * self.bought_kw(outdoor_c[: len(shares)])

    def _response(self, draw_k: Array) -> tuple[Array, Array]:
        """Step `t` ends at `(free_c + gain_k @ shares)[t]`."""
        kept: Array = np.exp(-self.model.loss_per_h * self._step_h * np.arange(len(draw_k) + 1))
        lasting = convolution(kept[:-1])
        free_c = SURROUNDINGS_C + (self.temperature_c - SURROUNDINGS_C) * kept[1:]
        return free_c - lasting @ draw_k, lasting * self.model.rise_k_h * self._step_h

    def _modelled_kw(self, outdoor_c: Array | float, warmer_k: float = 0.0) -> Array:
        kw_per_kw = self._heat_pump.kw_per_kw(self._warm_c + _COIL_K + warmer_k, outdoor_c)
        return self.model.heat_kw * kw_per_kw * np.ones_like(outdoor_c)


def _shares(solution: Solution) -> dict[str, Array]:
    shares = solution["tank"][0]
    return {"tank_share": np.where(shares < TRICKLE, 0.0, np.minimum(shares, 1.0))}
