"""A season of one house, stepped by its caller."""

import array
import math
from collections.abc import Mapping

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.config.run import UncertaintySettings
from gotl.control.types import HANDS_OFF, Decision, Forecast, Measurement
from gotl.core.actuators import SUPPLY, VALVE, Actuators, Commands
from gotl.core.errors import RunError
from gotl.core.signals import TANK_C
from gotl.plants.base import Benchmarked, Plant, Reading, Simulator
from gotl.simulation import blocking, own_controls
from gotl.simulation.forecasts import make_forecaster
from gotl.simulation.noise import NoisySensors
from gotl.simulation.readings import Readings

Observation = tuple[Measurement, Mapping[str, Forecast]]  # what `Controller.step` takes
_CERTAIN = UncertaintySettings()


class Episode:
    """`reset`, then `step` until `done`, then `close`. It can be reset at any time.

    `known` has each controlled zone's `setpoint_c` and `price` over the season, and whatever else
    is known of it beforehand. A plant's own forecasts are laid over these. The other zones stay
    under the plant's control. In the blocked times of `settings`, no command makes heat. `steps`
    defaults to the whole season.

    `reading` and `before` are the plant's true values at the end and the start of the last step.
    After `reset`, `past` has the measurements of the plant's warm-up, if it shows one.
    """

    def __init__(
        self,
        simulator: Simulator,
        known: Mapping[str, Forecast],
        settings: ControllerSettings,
        uncertainty: UncertaintySettings = _CERTAIN,
        runtime: str = "auto",
        steps: int | None = None,
    ) -> None:
        self._simulator, self.known, self._runtime = simulator, known, runtime
        self._settings, self._uncertainty = settings, uncertainty
        self.layout = layout = simulator.layout
        self.zones = tuple(zone for zone in layout.zones if zone.name in known)
        self.steps, self.elapsed = steps or layout.season.steps, 0
        self.versions: Mapping[str, str] = {}  # of what runs the plant
        self._step_length = layout.season.step
        self._actuators = Actuators({z.name: z.actuators for z in self.zones}, layout.actuators)
        self._thermostats = {zone.name for zone in self.zones if zone.has_thermostat}
        self._open_loops = {zone.name for zone in self.zones if zone.is_open_loop}
        self._blocked = blocking.blocked_steps(settings, layout.season).tolist()
        self._requests: dict[str, dict[str, float]] = {}
        self._checked = Commands()
        noisy = uncertainty.sensor_noise_k or uncertainty.sensor_step_k
        self._sensors = NoisySensors(layout, uncertainty) if noisy else None
        self._plant: Plant | None = None
        self._benchmarked: Benchmarked | None = None
        self.past: list[Measurement] = []
        self._recorded = array.array("d")
        self._commanded: list[Commands] = []

    @property
    def done(self) -> bool:
        return self.elapsed == self.steps

    def reset(self) -> Observation:
        """Start the plant afresh. Returns the first measurement, and the forecasts from then on."""
        self.close()
        season, settings = self.layout.season, self._settings
        self._plant = plant = self._simulator.start(self._runtime)
        self.versions, self.elapsed, self._time = plant.versions, 0, season.start
        rows = 1 + max(settings.mpc.horizon, round(settings.lookahead_h / season.step_h))
        self._forecaster = make_forecaster(self.known, season, rows, self._uncertainty, plant)
        self._recorded, self._commanded = array.array("d"), []
        self._benchmarked = plant if isinstance(plant, Benchmarked) else None
        past = self._benchmarked.past if self._benchmarked else []
        self.past = [
            self._measurement(step, reading, is_first=step == -len(past))
            for step, reading in enumerate(past, -len(past))
        ]
        self.reading = self.before = plant.read()
        self._recorded.fromlist(self.reading.values)
        return self._observe()

    def step(self, decisions: Mapping[str, Decision]) -> Observation:
        """Apply a decision in each controlled zone for one step, and observe what follows.

        Raises `RunError` for a decision that no actuator can follow, which changes nothing, and
        if the plant fails.
        """
        if (plant := self._plant) is None or self.done:
            raise RunError("The episode is not running. `reset` starts it.")
        commands = self.commands(decisions)
        is_blocked = self._blocked[self.elapsed]
        applied = blocking.while_blocked(commands, self.layout) if is_blocked else commands
        self.before, self.reading = self.reading, plant.step(applied)
        self._recorded.fromlist(self.reading.values)
        self._commanded.append(commands)
        self.elapsed += 1
        self._time += self._step_length
        return self._observe()

    def readings(self) -> Readings:
        """The plant's true readings since the last `reset`."""
        values = np.array(self._recorded).reshape(self.elapsed + 1, -1)
        commanded = np.reshape([*map(self._row, self._commanded)], (-1, 1 + len(self.layout.zones)))
        kpis = self._benchmarked.kpis if self._benchmarked else {}
        return Readings(self.layout, values, commanded, kpis)

    def _row(self, commands: Commands) -> list[float]:
        """A row of `Readings.commanded`."""
        valves = [commands.zones.get(z, {}).get(VALVE.name, math.nan) for z in self.layout.columns]
        return [commands.house.get(SUPPLY.name, math.nan), *valves]

    def close(self) -> None:
        """Stop the plant, if it is running."""
        plant, self._plant = self._plant, None
        if plant:
            plant.close()

    def _observe(self) -> Observation:
        """What a controller is told now. Forecasts may learn, so it is called once a step."""
        step = self.elapsed
        measurement = self._measurement(step, self.reading, is_first=not (step or self.past))
        return measurement, self._forecaster.forecast(step, measurement)

    def _measurement(self, step: int, reading: Reading, is_first: bool) -> Measurement:
        """The steps of the warm-up count from below 0."""
        measured = {}
        for zone in self.zones:
            values = reading.zone(zone.name)
            if self._sensors:
                self._sensors.distort(step, zone.name, values)
            if is_first:  # no step has ended, so there are no means to show yet
                values = {name: values[name] for name in zone.instants}
            measured[zone.name] = values
        # In the warm-up another controller ran the heat source, in ways that these plans never do.
        house = {} if step < 0 else self._house(reading)
        if is_first:
            house = {name: house[name] for name in house.keys() & {TANK_C}}
        time = self._time + step * self._step_length if step < 0 else self._time
        return Measurement(time, measured, house)

    def _house(self, reading: Reading) -> dict[str, float]:
        house, layout = reading.house(), self.layout
        if len(house) < len(layout.house_measured):
            house["heat_kw"] = sum([reading.values[at] for at in layout.heat_places])
        if self._sensors:
            self._sensors.distort_house(self.elapsed, house)
        return house

    def commands(self, decisions: Mapping[str, Decision]) -> Commands:
        """The checked commands. A user's controller may return anything in place of decisions."""
        try:
            requests = {}
            for zone in self.known:
                decision = decisions[zone]
                if zone in self._thermostats:
                    state = self.reading.zone(zone), self.known[zone], self.elapsed
                    requests[zone] = own_controls.requests(decision, *state, self._settings)
                elif zone in self._open_loops:
                    requests[zone] = dict(decision.commands)
                elif decision.decided_by != HANDS_OFF or not self.layout.has_own_controls:
                    requests[zone] = dict(heating=decision.heating, **decision.commands)
            if requests != self._requests:  # most steps repeat the one before
                self._checked, self._requests = self._actuators.commands(requests), requests
            return self._checked
        except ValueError as error:
            problem = str(error)
        except (LookupError, TypeError, AttributeError):
            problem = f"the controller returned {str(decisions)[:200]}"
        form = ", ".join(f"{zone!r}: gotl.Decision(heating)" for zone in self.known)
        raise RunError(f"The controller must return {{{form}}}, but {problem}.")
