"""The status page: each house's recent temperatures, plan, α and prediction error."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from starlette.responses import HTMLResponse

from gotl.core.errors import GotlError
from gotl.core.wording import count, duration
from gotl.live.answers import StepAnswer, ZoneAnswer
from gotl.live.houses import Houses
from gotl.service.chart import Panel, Points
from gotl.service.pages import render

_PER_PAGE = 10
_SHOWN = timedelta(hours=48)


def page(houses: Houses, number: int, only: str) -> HTMLResponse:
    """The page `number` of all houses, or the page of the house with the id `only`."""
    ids = [id for id in houses.ids() if id == only or not only]
    pages = max(-(-len(ids) // _PER_PAGE), 1)
    number = min(number, pages)
    cards = [_card(houses, id) for id in ids[(number - 1) * _PER_PAGE : number * _PER_PAGE]]
    return render("status.html", cards=cards, count=len(ids), number=number, pages=pages, only=only)


def _card(houses: Houses, id: str) -> dict[str, Any]:
    card: dict[str, Any] = {"id": id, "zones": [], "problem": "", "silent": ""}
    try:
        card["settings"] = settings = houses.blueprint(id).settings
        step = timedelta(minutes=settings.step_minutes)
        stored = houses.recent(id, _SHOWN // step + 1)
    except GotlError as error:
        return card | {"problem": str(error)}
    if damaged := stored.count(None):
        card["problem"] = f"Left out because of damage: {count(damaged, 'stored answer')}."
    if steps := [one for one in stored if one]:
        card["time"] = now = steps[-1].time
        steps = [one for one in steps if now - one.time <= _SHOWN]
        card["zones"] = [_Zone(name, steps, step).view() for name in steps[-1].zones]
        if (age := datetime.now(UTC) - now) > 2 * step:
            card["silent"] = duration(age.total_seconds())
    return card


class _Zone:
    def __init__(self, name: str, steps: Sequence[StepAnswer], step: timedelta) -> None:
        self._name, self._step = name, step
        self._past = [(one.time, one.zones[name]) for one in steps if name in one.zones]
        self._now, self._latest = self._past[-1]
        plan = self._latest.plan
        self._plan_c = self._from_now(plan.room_c[plan.step :] if plan else [], 1)
        self._plan_heating = self._from_now(plan.heating[plan.step :] if plan else [], 0)
        self._end = self._now + max(len(self._plan_c) * step, timedelta(hours=6))
        self._errors_k = [(time, zone.score.rmse_k) for time, zone in self._past if zone.score]

    def view(self) -> dict[str, Any]:
        return {
            "name": self._name,
            "latest": self._latest,
            "error_k": self._errors_k[-1][1] if self._errors_k else None,
            "charts": {"desk": self._chart(900, _SHOWN), "phone": self._chart(340, _SHOWN / 3)},
        }

    def _chart(self, width: int, past: timedelta) -> dict[str, Any]:
        room, valve, alpha, error = (
            Panel(self._now - past, self._end, width, top, height)
            for top, height in ((22, 130), (178, 18), (224, 40), (294, 40))
        )
        room_c = self._series(lambda zone: zone.measured.get("room_c"))
        setpoint_c = self._series(lambda zone: zone.setpoint_c)
        shown = (c for _, c in (*room_c, *setpoint_c, *self._plan_c) if c is not None)
        room.fit(shown, ticks=4, least=2)
        room.draw({"setpoint": setpoint_c, "predicted": self._predicted_c(), "measured": room_c})
        room.draw({"plan": [room_c[-1], *self._plan_c]})
        alpha.fit((0, 1), ticks=2, least=1)
        alpha.draw({"alpha": self._series(lambda zone: zone.alpha)})
        error.fit((0, *(k for _, k in self._errors_k)), ticks=2, least=0.1)
        error.draw({"error": self._errors_k})
        bars = {
            who: [(time, zone.heating) for time, zone in self._past if zone.decided_by == who]
            for who in ("mpc", "guard")
        } | {"planned": self._plan_heating[1:]}
        return {
            "width": width,
            "panels": {
                "Room, °C": room,
                "Heating": valve,
                "α": alpha,
                "Prediction error, K": error,
            },
            "bars": {name: valve.bars(shares, self._step) for name, shares in bars.items()},
            "hours": room.hours(),
            "now": room.x(self._now),
        }

    def _from_now(self, values: Sequence[float], first: int) -> Points:
        return [(self._now + k * self._step, value) for k, value in enumerate(values, first)]

    def _series(self, read: Callable[[ZoneAnswer], float | None]) -> Points:
        points: list[tuple[datetime, float | None]] = []
        for time, zone in self._past:
            if points and time - points[-1][0] > self._step:
                points.append((time, None))
            points.append((time, read(zone)))
        return points

    def _predicted_c(self) -> Points:
        points: list[tuple[datetime, float | None]] = []
        for end, zone in self._past:
            if zone.score:
                for back, value in enumerate(reversed(zone.score.predicted_c)):
                    points.append((end - back * self._step, value))
                points.append((end, None))
        return points
