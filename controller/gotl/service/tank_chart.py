"""The hot-water tank's part of the status page: its temperature, its runs and its plan."""

from collections.abc import Sequence
from typing import Any

from gotl.core.signals import HOT_WATER, TANK_C
from gotl.live.answers import StepAnswer
from gotl.service.chart import Chart, Timeline, known
from gotl.service.scale import Scale


class TankChart:
    """The tank in these `steps`, whether it is controlled or only reported.

    `comfort_c` is the temperature that drawn water must have, if the tank is controlled.
    """

    def __init__(
        self, steps: Sequence[StepAnswer], timeline: Timeline, scale: Scale, comfort_c: float | None
    ) -> None:
        self._steps, self._timeline, self._comfort_c = steps, timeline, comfort_c
        self._latest, self._scale = steps[-1], scale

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
        timeline, steps, scale = self._timeline, self._steps, self._scale
        plan = self._latest.tank and self._latest.tank.plan
        measured = scale.line(timeline.broken([(one.time, _tank_c(one)) for one in steps]))
        coming = scale.line(timeline.ahead(plan.tank_c if plan else [], first=1))
        if values := known(measured, coming):
            times = (*(one.time for one in steps), timeline.end)
            enough = scale.line([(time, self._comfort_c) for time in times])
            panel = chart.panel(f"Tank, {scale.unit}", 90)
            panel.fit([*values, *known(enough)], ticks=4, least=10)
            panel.draw({"setpoint": enough, "measured": measured})
            panel.draw({"plan": [measured[-1], *coming] if plan else []})
        runs = [(one.time - timeline.step, one.house.get(HOT_WATER)) for one in steps]
        planned = timeline.ahead(plan.hot_water if plan else [])
        if known(runs, planned):
            chart.panel("Runs", 18).fill({"water": runs, "water coming": planned}, timeline.step)


def _tank_c(step: StepAnswer) -> float | None:
    return step.tank.tank_c if step.tank else step.house.get(TANK_C)
