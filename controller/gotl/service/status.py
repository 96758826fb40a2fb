"""The status page: a line for each room, then the house's energy and saving, then the charts."""

from datetime import UTC, datetime, timedelta, timezone
from typing import Any

from starlette.responses import HTMLResponse

from gotl.core.errors import GotlError
from gotl.core.wording import count, duration
from gotl.live.answers import Blueprint, StepAnswer
from gotl.live.houses import Houses
from gotl.service.chart import SHOWN, Timeline
from gotl.service.house_chart import HouseChart
from gotl.service.pages import render
from gotl.service.room_chart import RoomChart
from gotl.service.tank_chart import TankChart

_PER_PAGE = 10
_LEAST_AHEAD = timedelta(hours=6)


def page(houses: Houses, number: int, only: str) -> HTMLResponse:
    """The page `number` of all houses, or the page of the house with the id `only`."""
    ids = [id for id in houses.ids() if id == only or not only]
    pages = max(-(-len(ids) // _PER_PAGE), 1)
    number = min(number, pages)
    cards = [_card(houses, id) for id in ids[(number - 1) * _PER_PAGE : number * _PER_PAGE]]
    return render("status.html", cards=cards, count=len(ids), number=number, pages=pages, only=only)


def _card(houses: Houses, id: str) -> dict[str, Any]:
    card: dict[str, Any] = {"id": id, "latest": None, "problem": "", "silent": ""}
    try:
        card["blueprint"] = blueprint = houses.blueprint(id)
        step = timedelta(minutes=blueprint.settings.step_minutes)
        stored, saving = houses.recent(id, SHOWN // step + 1), houses.saving(id)
    except GotlError as error:
        return card | {"problem": str(error)}
    if damaged := stored.count(None):
        card["problem"] = f"Left out because of damage: {count(damaged, 'stored answer')}."
    if not (steps := [one for one in stored if one]):
        return card
    latest, names = steps[-1], [zone.name for zone in blueprint.zones]
    steps = [one for one in steps if latest.time - one.time <= SHOWN]
    timeline = _timeline(blueprint, latest, step)
    if (age := datetime.now(UTC) - latest.time) > 2 * step:
        card["silent"] = duration(age.total_seconds())
    tank = blueprint.settings.tank
    return card | {
        "latest": latest,
        "time": timeline.now,
        "zones": [
            RoomChart(zone, steps, timeline).view()
            for zone in blueprint.zones
            if zone.name in latest.zones
        ],
        "tank": TankChart(steps, timeline, tank.comfort_c if tank else None).view(),
        "new_zones": [name for name in names if name not in latest.zones],
        "house": HouseChart(steps, timeline, blueprint.currency).view(),
        "saving": saving if blueprint.trial or saving.energy_kwh else None,
    }


def _timeline(blueprint: Blueprint, latest: StepAnswer, step: timedelta) -> Timeline:
    # A fixed offset, because times in a zone add up by the clock's face.
    offset = latest.time.astimezone(blueprint.clock or latest.time.tzinfo).utcoffset()
    now = latest.time.astimezone(timezone(offset or timedelta()))
    plans = (zone.plan for zone in latest.zones.values() if zone.plan)
    ahead = [len(latest.forecast.outdoor_c or latest.forecast.price or ())]
    ahead += [len(plan.room_c) - plan.step for plan in plans]
    return Timeline(now, now + max(max(ahead) * step, _LEAST_AHEAD), step)
