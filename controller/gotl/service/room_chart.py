"""A room's part of the status page: its temperatures, heating, and how well it is predicted."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from statistics import fmean
from typing import Any

from gotl.live.answers import StepAnswer, ZoneAnswer
from gotl.live.bodies import ZoneLayout
from gotl.service.chart import Band, Chart, Points, Timeline, known
from gotl.service.scale import scale_of

_SPREAD_AT = timedelta(hours=6)


class RoomChart:
    """The `zone` in these `steps`, of which the latest has it, in the zone's own unit."""

    def __init__(self, zone: ZoneLayout, steps: Sequence[StepAnswer], timeline: Timeline) -> None:
        self._name = name = zone.name
        self._timeline, self._has_valve = timeline, zone.drive == "valve"
        self._scale = scale = scale_of(zone.temperature_unit == "degF")
        self._steps = [one for one in steps if name in one.zones]
        self._past = [(one.time, one.zones[name]) for one in self._steps]
        self._latest = self._past[-1][1]
        plan = self._latest.plan
        self._plan = scale.line(timeline.ahead(plan.room_c[plan.step :] if plan else [], first=1))
        self._plan_heating = timeline.ahead(plan.heating[plan.step :] if plan else [])
        self._spread = scale.differences(plan.spread_k)[plan.step :] if plan else []
        self._scores = [(time, zone.score) for time, zone in self._past if zone.score]

    def view(self) -> dict[str, Any]:
        """What the template shows."""
        spread = self._spread[: _SPREAD_AT // self._timeline.step]
        tank = self._steps[-1].tank
        of_tank = tank.faults if tank else []  # the first zone repeats them
        return {
            "name": self._name,
            "latest": self._latest,
            "faults": [fault for fault in self._latest.faults if fault not in of_tank],
            "has_valve": self._has_valve,
            "scale": self._scale,
            "error": self._scale.per_k * self._scores[-1][1].rmse_k if self._scores else None,
            "spread": spread[-1] if spread else None,
            "spread_h": len(spread) * self._timeline.step / timedelta(hours=1),
            "charts": self._timeline.charts(self._draw),
        }

    def _draw(self, chart: Chart) -> None:
        scale = self._scale
        measured = scale.line(self._series(lambda zone: zone.measured.get("room_c")))
        setpoint = scale.line(self._series(lambda zone: zone.setpoint_c))
        room = chart.panel(f"Room, {scale.unit}", 130)
        planned, *past = self._intervals()
        edges = (edge for _, *both in planned[: _SPREAD_AT // self._timeline.step] for edge in both)
        room.fit([*known(measured, setpoint, self._plan), *edges], ticks=4, least=2 * scale.per_k)
        room.shade("interval", [planned, *past])
        room.draw({"setpoint": setpoint, "predicted": self._predicted(), "measured": measured})
        room.draw({"plan": [measured[-1], *self._plan]})
        if self._has_valve:
            chart.panel("Heating", 18).fill(self._heating(), self._timeline.step)
        if any(zone.alpha is not None for _, zone in self._past):
            alpha = chart.panel("Weight of other houses' model, %", 40)
            alpha.fit((0, 100), ticks=2, least=100)
            alpha.draw({"alpha": self._series(lambda zone: zone.alpha and 100 * zone.alpha)})
        if self._scores:
            errors = [(time, scale.per_k * score.rmse_k) for time, score in self._scores]
            error = chart.panel(f"Prediction error, {scale.unit}", 40)
            spreads = [
                (t, 0.0, scale.per_k * fmean(score.spread_k))
                for t, score in self._scores
                if score.spread_k
            ]
            error.fit((0, *known(errors), *(top for *_, top in spreads)), ticks=2, least=0.1)
            error.shade("interval", [spreads])
            error.draw({"error": errors})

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
        yield _band(self._plan, self._spread)
        for end, score in self._scores:
            spread = self._scale.differences(score.spread_k)
            yield _band(self._ending(end, score.predicted_c), spread)

    def _series(self, read: Callable[[ZoneAnswer], float | None]) -> Points:
        return self._timeline.broken([(time, read(zone)) for time, zone in self._past])

    def _predicted(self) -> Points:
        parts = ([*self._ending(end, s.predicted_c), (end, None)] for end, s in self._scores)
        return [point for part in parts for point in part]

    def _ending(self, end: datetime, values_c: Sequence[float]) -> Points:
        step, first = self._timeline.step, 1 - len(values_c)
        return self._scale.line([(end + k * step, c) for k, c in enumerate(values_c, first)])


def _band(middle: Points, half_widths: Sequence[float]) -> Band:
    pairs = zip(middle, half_widths, strict=False)
    return [
        (time, value - half, value + half) for (time, value), half in pairs if value is not None
    ]
