"""The energy and the money of an answer: what the last step used, and what the plans expect."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from gotl.control import consumption
from gotl.control.mpc import Mpc
from gotl.control.terms.base import Steps
from gotl.control.terms.costs import HOUSE
from gotl.control.terms.energy import Energy
from gotl.control.types import Decision
from gotl.control.zone import ZoneControl
from gotl.core.signals import FEED_IN, SURPLUS, Array
from gotl.live.answers import StepEnergy
from gotl.live.records import Records
from gotl.live.steps import Question

HUGE = 1e15  # only a model that has diverged gives such a figure
Totals = dict[str, Any]


class Planned(NamedTuple):
    """The `answers.ExpectedView` of each plan, and the power of all in each coming step."""

    zones: dict[str, Totals | None]
    tank: Totals | None
    house_kw: Array


class Reached(NamedTuple):
    """The latest step of a house, and each zone's price in it.

    It is noted before the next step, because a controller keeps prices by the time of day, and
    the night on which the clocks change has no such time, or has it twice.
    """

    time: datetime | None
    prices: dict[str, float]

    @classmethod
    def by(cls, mpc: Mpc) -> "Reached":
        readers = {name: zone.forecasts for name, zone in mpc.zones.items()}
        time = mpc.time
        return cls(
            time,
            {n: one.latest_price(time) for n, one in readers.items() if time and one.has_prices},
        )


def planned(asked: Question, decisions: Mapping[str, Decision], mpc: Mpc) -> Planned:
    """What the plans behind the latest `decisions` use. A plan that has diverged has None."""
    step_h, priced = mpc.settings.step_h, priced_zone(asked, mpc)
    expected = consumption.expected(mpc.source, mpc.zones, decisions)
    # By the zone's name, and under None the tank: the power, and the zone whose prices it pays.
    users: dict[str | None, tuple[Array, ZoneControl]] = {
        name: (energy_kwh / step_h, mpc.zones[name])
        for name, (heat_kwh, energy_kwh) in expected.items()
        if np.abs([heat_kwh, energy_kwh]).sum() < HUGE
    }
    if mpc.tank and len(mpc.tank.planned_kw):
        users[None] = mpc.tank.planned_kw, priced or next(iter(mpc.zones.values()))
    steps = max((len(own_kw) for own_kw, _ in users.values()), default=0)
    bought_kw, price = np.zeros((2, len(users), steps))
    for row, (own_kw, zone) in enumerate(users.values()):
        bought_kw[row, : len(own_kw)], price[row] = own_kw, zone.outlook.price[:steps]
    outlook, solar = mpc.house_outlook, {}
    if users and outlook.surplus_kw is not None and outlook.feed_in is not None:
        solar = {SURPLUS: outlook.surplus_kw[:steps], FEED_IN: outlook.feed_in[:steps]}
    costs, totals = _costs(asked.measurement.time, step_h, bought_kw, price, solar), {}
    for (name, (own_kw, zone)), cost in zip(users.items(), costs.tolist(), strict=True):
        totals[name] = {
            "hours": len(own_kw) * step_h,
            "energy_kwh": round(float(own_kw.sum()) * step_h, 4),
            "cost": round(cost, 4) if zone.forecasts.has_prices else None,
        }
        if name is not None:
            totals[name]["heat_kwh"] = round(float(expected[name].heat_kwh.sum()), 4)
            totals[name]["rough"] = not consumption.is_sized(zone)
    zones = {name: totals.get(name) for name in expected}
    return Planned(zones, totals.get(None), bought_kw.sum(axis=0))


def used(asked: Question, mpc: Mpc, records: Records, before: Reached) -> Totals | None:
    """The `answers.UsedView` of the step before the `asked` one, which `mpc` has just taken in."""
    last = consumption.used(mpc.source, mpc.zones, asked.measurement, asked.advice)
    if not last or not abs(last.energy_kwh) < HUGE:
        return None
    step_h, view = mpc.settings.step_h, last._asdict() | {"cost": None}
    start = asked.measurement.time - timedelta(hours=step_h)
    if solar := _solar_before(asked, mpc, records, start):
        surplus_kwh = solar[SURPLUS].item() * step_h
        view["solar_kwh"] = solar_kwh = min(surplus_kwh, max(last.energy_kwh, 0.0))
        view["export_kwh"] = surplus_kwh - solar_kwh
    if priced := priced_zone(asked, mpc):
        known = before.prices if before.time == start else {}
        paid = known.get(priced.zone.name, priced.forecasts.latest_price(start))
        bought_kw, price = np.array([[[last.energy_kwh / step_h]], [[paid]]])
        view["cost"] = _costs(start, step_h, bought_kw, price, solar).item()
    return view


def step_energy(
    asked: Question, view: Totals | None, mpc: Mpc, before: Reached
) -> StepEnergy | None:
    """What is kept of the `view` that `used` gave.

    A step's price comes with the request at its start. So it is unknown after a gap, and it is
    taken to be unknown while the requests come without prices.
    """
    if not view:
        return None
    time = asked.measurement.time
    follows = before.prices and before.time == time - timedelta(hours=mpc.settings.step_h)
    prices = (one.filled("price", 1, np.nan) for one in asked.forecasts.values())
    is_priced = follows and any(np.isfinite(price).all() for price in prices)
    return kept(time, view, assumed_price=view["cost"] is not None and not is_priced)


def kept(time: datetime, view: Totals, assumed_price: bool = False) -> StepEnergy:
    """The `answers.UsedView` of the step that ended at `time`, in the form in which it is kept."""
    parts = {key: value for key, value in view.items() if key in StepEnergy.model_fields}
    return StepEnergy(time=time, assumed_price=assumed_price, **parts)


def priced_zone(asked: Question, mpc: Mpc) -> ZoneControl | None:
    """The zone whose prices count as the house's."""
    priced = [name for name, zone in mpc.zones.items() if zone.forecasts.has_prices]
    return mpc.zones[min(priced, key=asked.own_prices.__contains__)] if priced else None


def _solar_before(asked: Question, mpc: Mpc, records: Records, start: datetime) -> dict[str, Array]:
    """The surplus and the feed-in price of the step from `start`, if the house has solar power.

    What the request does not tell is taken from the forecast that the step was planned with.
    """
    surplus_kw, outlook = asked.of_house.get(SURPLUS), mpc.house_outlook
    if surplus_kw is None and outlook.surplus_kw is None:
        return {}
    feed_in = mpc.settings.feed_in
    then = answer.forecast if (answer := records.answer_at(start)) else None
    if then and then.feed_in:
        feed_in = then.feed_in[0]
    elif outlook.feed_in is not None:
        feed_in = outlook.feed_in.item(0)
    if surplus_kw is None:
        surplus_kw = then.surplus_kw[0] if then and then.surplus_kw else 0.0
    return {SURPLUS: np.array([surplus_kw]), FEED_IN: np.array([feed_in])}


def _costs(
    start: datetime, step_h: float, bought_kw: Array, price: Array, solar: Mapping[str, Array]
) -> Array:
    """The cost of each user of power, by the term that the plans minimise.

    `bought_kw` and `price` are `[user, step]`. The users share a step's `solar` power in
    proportion to what they take.
    """
    unread = np.zeros_like(price)  # the price of energy does not depend on comfort
    steps = Steps(
        *(start, step_h, ()),
        price=price,
        house=solar,
        kappa=unread[:, :1],
        carbon_g_kwh=unread,
        setpoint_c=unread,
        presence=unread,
        low_c=unread,
        high_c=unread,
        comfort_share=unread,
    )
    house_kw, total = bought_kw.sum(axis=0), np.zeros(len(bought_kw))
    for cost in Energy().costs(steps):
        if cost.flow.startswith(HOUSE):
            total += bought_kw / np.maximum(house_kw, 1e-9) @ cost.value(house_kw)
        else:
            total += cost.value(bought_kw).sum(axis=1)
    return total
