"""One test on a BOPTEST server, stepped as a plant."""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from gotl.core.actuators import VALVE, Commands
from gotl.core.signals import Array, neighbour
from gotl.plants.base import Layout, Reading
from gotl.plants.boptest.client import Client
from gotl.plants.boptest.forecasts import ByZone, forecasts, schedules
from gotl.plants.boptest.period import WARM_UP_S, Period
from gotl.plants.boptest.wiring import SCHEDULED, Wiring, activation

_SHORTEST_PULSE_S = 60  # BOPTEST integrates its KPIs from a sample every 30 s
_PUMP_AT_REST = 1e-6  # a pump's input may be a flow of any size, so only its 0 is known


class BoptestPlant:
    """A zone without a command stays under the test case's own controller.

    Attributes:
        past: The readings before the present one, from the start of the warm-up on.
        kpis: BOPTEST's own, once the season has ended. The test is then stopped.
    """

    def __init__(self, layout: Layout, wiring: Wiring, period: Period) -> None:
        self._layout, self._wiring = layout, wiring
        self._step_s = 60 * layout.season.step_minutes
        self._steps, self._advance_s = 0, 0
        self._ahead: ByZone = {}  # the latest forecast
        self._ahead_step = -1  # and the step at which it was made
        self.versions: Mapping[str, str] = {}
        self.kpis: dict[str, float | None] = {}
        self._client = Client(wiring.house)
        try:
            self._now_s = period.begin(self._client)
            *self.past, self._reading = self._warm_up()
        except BaseException:
            self.close()
            raise

    def read(self) -> Reading:
        return self._reading

    def forecast(self, steps: int) -> ByZone:
        """By zone and name, `steps` values from the coming step on."""
        first = next(iter(self._ahead.values()), {}).get("price", ())
        is_current = self._ahead_step == self._steps and len(first) == steps
        if not is_current and self._steps < self._layout.season.steps:
            self._ahead = forecasts(self._client, self._wiring, steps, self._step_s)
            self._ahead_step = self._steps
        return self._ahead

    def step(self, commands: Commands) -> Reading:
        if self._steps == self._layout.season.steps:
            return self._reading  # the period is over, so the last values are held
        ahead = self._ahead if self._ahead_step == self._steps else self.forecast(1)
        shares = self._shares(commands)
        start_s = self._now_s
        self._heat(shares)
        scheduled = {z: {name: own[name][:1] for name in SCHEDULED} for z, own in ahead.items()}
        self.past.append(self._reading)
        self._reading = self._readings(start_s, 1, scheduled, shares)[-1]
        self._steps += 1
        if self._steps == self._layout.season.steps:
            self.kpis = _finite(self._client.values("GET", "kpi"))
            self.close()
        return self._reading

    def close(self) -> None:
        self._client.stop()

    def _warm_up(self) -> list[Reading]:
        """The server has no schedules of the past, so those of a week later stand in."""
        week = WARM_UP_S // self._step_s
        steps = min(week, int(self._now_s // self._step_s))  # its year may have only just begun
        scheduled = {
            zone: {name: values[week - steps :] for name, values in own.items()}
            for zone, own in schedules(self._client, self._wiring, week, self._step_s).items()
        }
        return self._readings(self._now_s - steps * self._step_s, steps, scheduled, {})

    def _shares(self, commands: Commands) -> dict[str, float]:
        """Each commanded zone's heating, as it can be given."""
        pulses, shares = self._step_s // _SHORTEST_PULSE_S, {}
        for name, zone in self._wiring.points.zones.items():
            if (share := commands.zones.get(name, {}).get(VALVE.name)) is not None:
                shares[name] = share if zone.modulates else round(share * pulses) / pulses
        return shares

    def _heat(self, shares: Mapping[str, float]) -> None:
        """Advance by a step, in parts that end where a zone is switched off."""
        zones, step_s = self._wiring.points.zones, self._step_s
        on_s = {z: round(share * step_s) for z, share in shares.items() if not zones[z].modulates}
        for from_s, to_s in itertools.pairwise(sorted({0, *on_s.values(), step_s})):
            outputs = {**shares, **{zone: float(from_s < end_s) for zone, end_s in on_s.items()}}
            self._advance(self._inputs(outputs), to_s - from_s)

    def _inputs(self, outputs: Mapping[str, float]) -> dict[str, float]:
        points = self._wiring.points
        wanted = [(points.zones[zone].heating, output) for zone, output in outputs.items()]
        if outputs:
            wanted.append((points.shared, float(any(outputs.values()))))
        # An input keeps its last value on the server, so each is switched off by name.
        inputs = dict.fromkeys(map(activation, self._wiring.levels), 0.0)
        for levels, output in wanted:
            for name, (off, on) in levels.items():
                inputs |= {name: off * (1 - output) + on * output, activation(name): 1.0}
        return inputs

    def _advance(self, inputs: Mapping[str, float], length_s: int) -> None:
        client = self._client
        if length_s != self._advance_s:
            client.ask("PUT", "step", {"step": length_s})
            self._advance_s = length_s
        state = client.values("POST", "advance", inputs)
        self._now_s += length_s
        if not state or abs(client.numbers(state, "time", "advance").max() - self._now_s) > 1:
            raise client.failure(
                f"did not advance to {self._now_s:.0f} s. Its period has ended early, or another "
                "program is driving the same test."
            )

    def _readings(
        self, start_s: float, steps: int, scheduled: ByZone, commanded: Mapping[str, float]
    ) -> list[Reading]:
        """At `start_s`, whose means are void, and at the end of each step, from the results."""
        wiring, zones = self._wiring, self._wiring.points.zones
        inputs = [next(iter(z.heating)) for name, z in zones.items() if name not in commanded]
        pump = wiring.points.pump
        edges_s: Array = start_s + self._step_s * np.arange(steps + 1, dtype=np.float64)
        names = list(dict.fromkeys([*wiring.units, *inputs, *filter(None, [pump])]))
        raw = self._client.series("results", names, start_time=start_s, final_time=edges_s[-1])
        time_s = raw["time"]
        series = raw | {name: unit.convert(raw[name]) for name, unit in wiring.units.items()}

        def mean(name: str) -> Array:
            return _from_start(_step_means(time_s, series[name], edges_s))

        rooms_c = {name: np.interp(edges_s, time_s, series[z.room]) for name, z in zones.items()}
        shared = {
            "outdoor_c": mean(wiring.points.outdoor),
            "solar_w_m2": mean(wiring.points.solar),
        }
        shared |= {neighbour(name).name: room_c for name, room_c in rooms_c.items()}
        house = [
            sum(map(mean, wiring.points.electricity)) / 1000 for _ in self._layout.house_columns
        ]
        columns = list(house)
        for name, zone in zones.items():
            own = shared | {key: _from_start(values) for key, values in scheduled[name].items()}
            own["room_c"] = rooms_c[name]
            if zone.heat:
                own["heat_kw"] = mean(zone.heat) / 1000
            if name in commanded:
                own["heating"] = np.full(steps + 1, commanded[name])
            elif zone.full_heat_w:
                own["heating"] = (1000 * own["heat_kw"] / zone.full_heat_w).clip(0, 1)
            else:
                point, (off, on) = next(iter(zone.heating.items()))
                opening = (series[point] - off) / (on - off)
                if pump:  # a room's controller opens its valve also while no water comes
                    opening *= series[pump] > _PUMP_AT_REST
                own["heating"] = _from_start(_step_means(time_s, opening, edges_s)).clip(0, 1)
            columns += [own[column] for column in wiring.columns[name]]
        return [Reading(self._layout, row) for row in np.column_stack(columns).tolist()]


def _step_means(time_s: Array, values: Array, edges_s: Array) -> Array:
    """By the trapezoidal rule, as BOPTEST's KPIs are."""
    areas = np.diff(time_s) * (values[:-1] + values[1:]) / 2
    integral = np.interp(edges_s, time_s, np.concatenate([[0.0], areas.cumsum()]))
    return np.diff(integral) / np.diff(edges_s)


def _from_start(by_step: Array) -> Array:
    """With a value for the first reading, at which no step has ended."""
    return np.concatenate([[0.0], by_step])


def _finite(kpis: Mapping[str, object]) -> dict[str, float | None]:
    return {
        name: float(value) if isinstance(value, int | float) and math.isfinite(value) else None
        for name, value in kpis.items()
    }
