"""The house's part of the status page: price, weather, supply, sun, grid and cost."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import Any

from gotl.live.answers import StepAnswer, StepEnergy
from gotl.service.chart import SHOWN, Chart, Points, Timeline, known
from gotl.service.scale import Scale


class HouseChart:
    """What the zones in these `steps` share. `energy` also has the steps of the history."""

    def __init__(
        self,
        steps: Sequence[StepAnswer],
        energy: Sequence[StepEnergy],
        timeline: Timeline,
        scale: Scale,
        currency: str,
    ) -> None:
        self._energy = [one for one in energy if timeline.now - SHOWN < one.time <= timeline.now]
        self._scale = scale
        self._steps, self._timeline, self._latest = steps, timeline, steps[-1]
        self._price_name = f"Price, {currency}/kWh" if currency else "Price of a kWh"
        self._step_h = timeline.step / timedelta(hours=1)
        self._plans = [zone.plan for zone in self._latest.zones.values() if zone.plan]
        self._has_solar = any(
            one.forecast.surplus_kw or (one.used and one.used.solar_kwh is not None)
            for one in steps
        )

    def view(self) -> dict[str, Any]:
        """What the template shows."""
        latest = self._latest
        return {
            "price": _price(latest),
            "outdoor_c": _outdoor_c(latest),
            "supply_c": _set_supply_c(latest) or (latest.used and latest.used.supply_c),
            "has_solar": self._has_solar,
            "expected": self._expected(),
            "charts": self._timeline.charts(self._draw),
        }

    def _expected(self) -> dict[str, Any] | None:
        if not (parts := [plan.expected for plan in self._plans if plan.expected]):
            return None
        tank = self._latest.tank
        of_tank = [tank.plan.expected] if tank and tank.plan and tank.plan.expected else []
        costs = [part.cost for part in (*parts, *of_tank)]
        return {
            "energy_kwh": sum(part.energy_kwh for part in (*parts, *of_tank)),
            "cost": None if None in costs else sum(filter(None, costs)),
            "hours": parts[0].hours,
            "rough": any(part.rough for part in parts),
            "unplanned": len(self._latest.zones) - len(parts),
        }

    def _draw(self, chart: Chart) -> None:
        timeline, forecast, scale = self._timeline, self._latest.forecast, self._scale
        planned_c = next((p.supply_c[p.step :] for p in self._plans if p.supply_c), [])
        for name, kind, least, past, ahead in (
            (self._price_name, "price", 0.01, self._series(_price), forecast.price),
            (f"Outdoors, {scale.unit}", "outdoor", 4, self._series(_outdoor_c), forecast.outdoor_c),
            (f"Supply water, {scale.unit}", "supply", 4, self._supply_c(), planned_c),
        ):
            coming = timeline.ahead(ahead or [])
            if kind != "price":
                past, coming = scale.line(past), scale.line(coming)
            if kind != "outdoor":  # these hold for a step, and then jump
                past, coming = timeline.stairs(past), timeline.stairs(coming)
            if values := known(past, coming):
                panel = chart.panel(name, 48)
                panel.fit(values, ticks=2, least=least)
                panel.draw({kind: past, f"{kind} ahead": coming})
        if self._has_solar:
            self._draw_sun_and_grid(chart)
        elif bought_kw := self._power_kw(lambda used: used.energy_kwh):
            panel = chart.panel("Power for heating, kW", 48)
            panel.fit((0, *known(bought_kw)), ticks=2, least=0.1)
            panel.fill({"bought": bought_kw}, timeline.step)
        before = [(one.time, (one.forecast.blocked or [0.0])[0]) for one in self._steps[:-1]]
        if any(known(blocked := [*before, *timeline.ahead(forecast.blocked or [])])):
            chart.panel("The heat pump may not run", 10).fill({"other": blocked}, timeline.step)

    def _draw_sun_and_grid(self, chart: Chart) -> None:
        """The heating's power as bars, of which the lower part is solar, and the surplus."""
        timeline, latest = self._timeline, self._latest
        taken_kw = self._power_kw(lambda used: used.energy_kwh)
        surplus_kw = self._power_kw(lambda used: (used.solar_kwh or 0) + (used.export_kwh or 0))
        planned_kw, forecast_kw = latest.planned_kw or [], latest.forecast.surplus_kw or []
        panel = chart.panel("Sun and grid, kW", 90)
        panel.fit((0, *known(taken_kw, surplus_kw), *planned_kw, *forecast_kw), ticks=3, least=1)
        own_kw = [*map(min, planned_kw, forecast_kw)]
        bars = {
            "grid": taken_kw,
            "sun": self._power_kw(lambda used: used.solar_kwh or 0.0),
            "grid coming": timeline.ahead(planned_kw),
            "sun coming": timeline.ahead(own_kw),
        }
        panel.fill(bars, timeline.step)
        panel.draw(
            {
                "surplus": timeline.stairs(timeline.broken(surplus_kw)),
                "surplus ahead": timeline.stairs(timeline.ahead(forecast_kw)),
            }
        )

    def _power_kw(self, read_kwh: Callable[[StepEnergy], float]) -> Points:
        """By the start of each step whose use is known."""
        step = self._timeline.step
        return [(one.time - step, read_kwh(one) / self._step_h) for one in self._energy]

    def _supply_c(self) -> Points:
        """As measured in each step, or else as it was set."""
        step = self._timeline.step
        measured_c = {one.time - step: one.used.supply_c for one in self._steps if one.used}
        return self._series(lambda one: measured_c.get(one.time) or _set_supply_c(one))

    def _series(self, read: Callable[[StepAnswer], float | None]) -> Points:
        return self._timeline.broken([(one.time, read(one)) for one in self._steps])


def _price(step: StepAnswer) -> float | None:
    return step.forecast.price[0] if step.forecast.price else None


def _outdoor_c(step: StepAnswer) -> float | None:
    values = (zone.measured.get("outdoor_c") for zone in step.zones.values())
    return next((value for value in values if value is not None), None)


def _set_supply_c(step: StepAnswer) -> float | None:
    return None if step.advice else step.supply_c
