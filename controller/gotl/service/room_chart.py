"""A room's part of the status page: its temperatures, heating, and how well it is predicted."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from statistics import fmean
from typing import Any

from gotl.live.answers import StepAnswer, ZoneAnswer
from gotl.live.bodies import ZoneLayout
from gotl.service.chart import Band, Chart, Points, Timeline, known

_SPREAD_AT = timedelta(hours=6)


class RoomChart:
    """The `zone` in these `steps`, of which the latest has it."""

    def __init__(self, zone: ZoneLayout, steps: Sequence[StepAnswer], timeline: Timeline) -> None:
        self._name = name = zone.name
        self._timeline, self._has_valve = timeline, zone.drive == "valve"
        self._steps = [one for one in steps if name in one.zones]
        self._past = [(one.time, one.zones[name]) for one in self._steps]
        self._latest = self._past[-1][1]
        plan = self._latest.plan
        self._plan_c = timeline.ahead(plan.room_c[plan.step :] if plan else [], first=1)
        self._plan_heating = timeline.ahead(plan.heating[plan.step :] if plan else [])
        self._spread_k = plan.spread_k[plan.step :] if plan and plan.spread_k else []
        self._scores = [(time, zone.score) for time, zone in self._past if zone.score]

    def view(self) -> dict[str, Any]:
        """What the template shows."""
        spread_k = self._spread_k[: _SPREAD_AT // self._timeline.step]
        tank = self._steps[-1].tank
        of_tank = tank.faults if tank else []  # the first zone repeats them
        return {
            "name": self._name,
            "latest": self._latest,
            "faults": [fault for fault in self._latest.faults if fault not in of_tank],
            "has_valve": self._has_valve,
            "error_k": self._scores[-1][1].rmse_k if self._scores else None,
            "spread_k": spread_k[-1] if spread_k else None,
            "spread_h": len(spread_k) * self._timeline.step / timedelta(hours=1),
            "charts": self._timeline.charts(self._draw),
        }

    def _draw(self, chart: Chart) -> None:
        room_c = self._series(lambda zone: zone.measured.get("room_c"))
        setpoint_c = self._series(lambda zone: zone.setpoint_c)
        room = chart.panel("Room, °C", 130)
        planned, *past = self._intervals()
        edges_c = (c for _, *edges in planned[: _SPREAD_AT // self._timeline.step] for c in edges)
        room.fit([*known(room_c, setpoint_c, self._plan_c), *edges_c], ticks=4, least=2)
        room.shade("interval", [planned, *past])
        room.draw({"setpoint": setpoint_c, "predicted": self._predicted_c(), "measured": room_c})
        room.draw({"plan": [room_c[-1], *self._plan_c]})
        if self._has_valve:
            chart.panel("Heating", 18).fill(self._heating(), self._timeline.step)
        if any(zone.alpha is not None for _, zone in self._past):
            alpha = chart.panel("α", 40)
            alpha.fit((0, 1), ticks=2, least=1)
            alpha.draw({"alpha": self._series(lambda zone: zone.alpha)})
        if self._scores:
            errors_k = [(time, score.rmse_k) for time, score in self._scores]
            error = chart.panel("Prediction error, K", 40)
            spreads = [
                (t, 0.0, fmean(score.spread_k)) for t, score in self._scores if score.spread_k
            ]
            error.fit((0, *known(errors_k), *(k for *_, k in spreads)), ticks=2, least=0.1)
            error.shade("interval", [spreads])
            error.draw({"error": errors_k})

    def _heating(self) -> dict[str, Points]:
        """By who decided it. Where another control heated, the next step has measured that."""
        bars: dict[str, list[Any]] = {"mpc": [], "guard": [], "other": []}
        measured = {time: zone.measured.get("heating") for time, zone in self._past}
        for step, (time, zone) in zip(self._steps, self._past, strict=True):
            if step.advice:
                bars["other"].append((time, measured.get(time + self._timeline.step)))
            else:
                bars[zone.decided_by].append((time, zone.heating))
        return {**bars, "planned": self._plan_heating[0 if self._steps[-1].advice else 1 :]}

    def _intervals(self) -> Iterator[Band]:
        """Around the plan, and then around each past prediction."""
        yield _band(self._plan_c, self._spread_k)
        for end, score in self._scores:
            yield _band(self._ending(end, score.predicted_c), score.spread_k or [])

    def _series(self, read: Callable[[ZoneAnswer], float | None]) -> Points:
        return self._timeline.broken([(time, read(zone)) for time, zone in self._past])

    def _predicted_c(self) -> Points:
        parts = ([*self._ending(end, s.predicted_c), (end, None)] for end, s in self._scores)
        return [point for part in parts for point in part]

    def _ending(self, end: datetime, values: Sequence[float]) -> Points:
        step = self._timeline.step
        return [(end + k * step, value) for k, value in enumerate(values, 1 - len(values))]


def _band(middle: Points, half_widths: Sequence[float]) -> Band:
    pairs = zip(middle, half_widths, strict=False)
    return [
        (time, value - half, value + half) for (time, value), half in pairs if value is not None
    ]
