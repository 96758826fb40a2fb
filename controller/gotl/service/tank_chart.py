"""The hot-water tank's part of the status page: its temperature, its runs and its plan."""

from collections.abc import Sequence
from typing import Any

from gotl.core.signals import HOT_WATER, TANK_C
from gotl.live.answers import StepAnswer
from gotl.service.chart import Chart, Points, Timeline, known


class TankChart:
    """The tank in these `steps`, whether it is controlled or only reported.

    `comfort_c` is the temperature that drawn water must have, if the tank is controlled.
    """

    def __init__(
        self, steps: Sequence[StepAnswer], timeline: Timeline, comfort_c: float | None
    ) -> None:
        self._steps, self._timeline, self._comfort_c = steps, timeline, comfort_c
        self._latest = steps[-1]

    def view(self) -> dict[str, Any] | None:
        """What the template shows, or None if the house shows no tank."""
        if not any(one.tank or one.house.keys() & {HOT_WATER, TANK_C} for one in self._steps):
            return None
        return {
            "latest": self._latest.tank,
            "tank_c": _tank_c(self._latest),
            "comfort_c": self._comfort_c,
            "charts": self._timeline.charts(self._draw),
        }

    def _draw(self, chart: Chart) -> None:
        timeline, steps = self._timeline, self._steps
        plan = self._latest.tank and self._latest.tank.plan
        tank_c = timeline.broken([(one.time, _tank_c(one)) for one in steps])
        plan_c = timeline.ahead(plan.tank_c if plan else [], first=1)
        if values := known(tank_c, plan_c):
            times = (*(one.time for one in steps), timeline.end)
            comfort_c: Points = [(time, self._comfort_c) for time in times]
            panel = chart.panel("Tank, °C", 90)
            panel.fit([*values, *known(comfort_c)], ticks=4, least=10)
            panel.draw({"setpoint": comfort_c, "measured": tank_c})
            panel.draw({"plan": [tank_c[-1], *plan_c] if plan else []})
        runs = [(one.time - timeline.step, one.house.get(HOT_WATER)) for one in steps]
        planned = timeline.ahead(plan.hot_water if plan else [])
        if known(runs, planned):
            chart.panel("Runs", 18).fill({"water": runs, "water coming": planned}, timeline.step)


def _tank_c(step: StepAnswer) -> float | None:
    return step.tank.tank_c if step.tank else step.house.get(TANK_C)
