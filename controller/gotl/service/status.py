"""The status page: a line for each room, then the house's energy and saving, then the charts."""

from datetime import UTC, datetime, timedelta, timezone
from typing import Any

from starlette.responses import HTMLResponse

from gotl.core.errors import GotlError
from gotl.core.wording import count, duration
from gotl.live.answers import Blueprint, StepAnswer
from gotl.live.days import local_date
from gotl.live.houses import Houses
from gotl.live.steps import is_in_fahrenheit
from gotl.service import day_table
from gotl.service.chart import SHOWN, Timeline
from gotl.service.house_chart import HouseChart
from gotl.service.pages import render
from gotl.service.room_chart import RoomChart
from gotl.service.scale import scale_of
from gotl.service.tank_chart import TankChart

_PER_PAGE = 10
_LEAST_AHEAD = timedelta(hours=6)


def page(houses: Houses, number: int, only: str, now: datetime | None = None) -> HTMLResponse:
    """The page `number` of all houses, or the page of the house with the id `only`."""
    ids = [id for id in houses.ids() if id == only or not only]
    pages = max(-(-len(ids) // _PER_PAGE), 1)
    number, now = min(number, pages), now or datetime.now(UTC)
    cards = [_card(houses, id, now) for id in ids[(number - 1) * _PER_PAGE : number * _PER_PAGE]]
    return render("status.html", cards=cards, count=len(ids), number=number, pages=pages, only=only)


def days_page(houses: Houses, id: str) -> HTMLResponse:
    """Every day that is kept of a house."""
    try:
        currency, days = houses.blueprint(id).currency, houses.days(id, datetime.now(UTC))
    except GotlError as error:
        return render("days.html", id=id, months=[], problem=error.message)
    return render("days.html", id=id, months=day_table.months(days), currency=currency, problem="")


def _card(houses: Houses, id: str, now: datetime) -> dict[str, Any]:
    card: dict[str, Any] = {"id": id, "latest": None, "problem": "", "days": None}
    try:
        card["blueprint"] = blueprint = houses.blueprint(id)
        stored, saving = houses.recent(id, SHOWN // blueprint.step + 1), houses.saving(id)
        energy = houses.recent_energy(id, day_table.SPAN // blueprint.step, now)
    except GotlError as error:
        return card | {"problem": str(error)}
    if energy:
        card["days"] = day_table.last_week(blueprint, energy, now)
    if damaged := stored.count(None):
        card["problem"] = f"Left out because of damage: {count(damaged, 'stored answer')}."
    if not (steps := [one for one in stored if one]):
        return card
    latest, names = steps[-1], [zone.name for zone in blueprint.zones]
    steps = [one for one in steps if latest.time - one.time <= SHOWN]
    timeline, tank = _timeline(blueprint, latest), blueprint.settings.tank
    scale = scale_of(is_in_fahrenheit(blueprint.zones))
    is_silent = blueprint.is_silent(latest.time, now)
    return card | {
        "latest": latest,
        "time": timeline.now,
        "silent": duration((now - latest.time).total_seconds()) if is_silent else "",
        "scale": scale,
        "zones": [
            RoomChart(zone, steps, timeline).view()
            for zone in blueprint.zones
            if zone.name in latest.zones
        ],
        "tank": TankChart(steps, timeline, scale, tank.comfort_c if tank else None).view(),
        "new_zones": [name for name in names if name not in latest.zones],
        "house": HouseChart(steps, energy, timeline, scale, blueprint.currency).view(),
        "saving": saving,
        "today": local_date(blueprint, now.astimezone(latest.time.tzinfo)),
    }


def _timeline(blueprint: Blueprint, latest: StepAnswer) -> Timeline:
    # A fixed offset, because times in a zone add up by the clock's face.
    offset = latest.time.astimezone(blueprint.clock or latest.time.tzinfo).utcoffset()
    now, step = latest.time.astimezone(timezone(offset or timedelta())), blueprint.step
    plans = (zone.plan for zone in latest.zones.values() if zone.plan)
    ahead = [len(latest.forecast.outdoor_c or latest.forecast.price or ())]
    ahead += [len(plan.room_c) - plan.step for plan in plans]
    return Timeline(now, now + max(max(ahead) * step, _LEAST_AHEAD), step, blueprint.clock)
