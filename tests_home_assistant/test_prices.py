"""Prices, in the shapes that the integrations' own source gives them."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from homeassistant.core import SupportsResponse
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry
from homeassistant.util import dt as dt_util

from custom_components.gotl.journal import Journal
from custom_components.gotl.prices import Prices
from house import START, new_device, notices, room_data

NOON = START.replace(hour=12, second=0)
HOUR, QUARTER, DAY = timedelta(hours=1), timedelta(minutes=15), timedelta(days=1)
TODAY = date(2025, 3, 17)


@pytest.fixture
def prices_of(house, freezer):
    """The forecast at noon, of a sensor with this state and these attributes."""

    def forecast(state, **attributes):
        freezer.move_to(NOON)
        house.hass.states.async_set("sensor.tariff", state, attributes)
        journal = Journal(house.hass)
        prices = Prices(house.hass, journal, {"price_sensor": "sensor.tariff", "fixed_price": 0.3})
        journal.start(print)()
        return prices.forecast(NOON)

    return forecast


@pytest.mark.parametrize(
    ("unit", "scale", "start", "end", "key"),
    [
        ("EUR/kWh", 1, "start", "end", "value"),
        ("€/MWh", 1000, "time", None, "price"),
        ("ct/kWh", 100, "start_time", "end_time", "price_per_kwh"),
        ("Öre/kWh", 100, "hour", None, "price"),
        ("p/kWh", 100, "valid_from", "valid_to", "value_inc_vat"),
        ("snt/kWh", 100, "start", "end", "value"),
        ("c€/kWh", 100, "start", "end", "value"),
        ("CHF/kWh", 1, "start", "end", "value"),
    ],
)
async def test_quarter_hours_are_averaged_in_any_order(prices_of, unit, scale, start, end, key):
    rows = []
    for k in reversed(range(-5, 6)):
        moment = dt_util.as_local(NOON + k * QUARTER)
        rows.append({start: moment.isoformat(), key: scale * (20 + k) / 100, end: moment + QUARTER})
    rows += ["noise", {start: "2025-13-45T00:00", key: 1}, {start: NOON + HOUR * 5, key: None}]
    found = prices_of(scale * 0.2, unit_of_measurement=unit, rows=rows)
    assert found[:5] == pytest.approx([0.205, 0.225, 0.245, 0.2, 0.2])


@pytest.mark.parametrize(
    ("unit", "state", "listed"),
    [("€/kWh", 0.2, 200), ("€/kWh", 0.2, 20), ("ct/kWh", 20, 200), ("€/MWh", 200, 0.2)],
)
async def test_a_list_in_another_unit_than_the_state_is_converted(prices_of, unit, state, listed):
    rows = [{"start": NOON + k * HOUR, "value": listed * (1 + k)} for k in range(3)]
    found = prices_of(state, unit_of_measurement=unit, rows=rows)
    assert found[:6:2] == pytest.approx([0.2, 0.4, 0.6])


@pytest.mark.parametrize(("state", "listed"), [(0.31, 0.09), (0.0, 0.0), (0.001, 0.9)])
async def test_a_list_per_mwh_or_without_the_states_fees_is_not_believed(prices_of, state, listed):
    rows = [{"start": NOON, "value": listed}, {"start": NOON + HOUR, "value": 150}]
    assert max(prices_of(state, unit_of_measurement="€/kWh", rows=rows)) < 0.32


async def test_a_state_with_an_exponent_gives_the_lists_unit(prices_of):
    prices = {-1: 0.0, 0: 0.01, 1: 80.0}
    rows = [{"start": NOON + k * HOUR - QUARTER, "value": price} for k, price in prices.items()]
    assert max(prices_of(1e-05, unit_of_measurement="€/kWh", rows=rows)) == pytest.approx(0.08)


async def test_unpublished_prices_are_those_of_the_day_before(prices_of):
    rows = [{"start": NOON + k * HOUR, "value": 20 + k} for k in range(-12, 12)]
    assert prices_of(20, today=rows, tomorrow=[])[::2] == [*range(20, 32), *range(8, 20), 20]


async def test_the_fixed_price_serves_until_the_sensor_has_one(prices_of):
    assert set(prices_of("unknown")) == {0.3}


def market(moment):
    """The price of a kWh. No two days are alike, and each hour has one."""
    return round(0.05 + 0.01 * ((moment - NOON) // HOUR * 7 % 23), 2)


def periods(day, length=QUARTER):
    midnight = datetime.combine(day, time(), ZoneInfo("Europe/Berlin"))
    return [(midnight + k * length, midnight + (k + 1) * length) for k in range(DAY // length)]


class Integration:
    """A device of a price integration, with its entities in the registry."""

    def __init__(self, hass, domain):
        self.hass, self.domain, self.device = hass, domain, new_device(hass, domain, "prices")
        (self.entry,) = hass.config_entries.async_entries(domain)

    def entity(self, unique_id, state, kind="sensor", **attributes):
        entry = entity_registry.async_get(self.hass).async_get_or_create(
            kind, self.domain, unique_id, config_entry=self.entry, device_id=self.device.id
        )
        unit = {"unit_of_measurement": "EUR/kWh"} if kind == "sensor" else {}
        self.hass.states.async_set(entry.entity_id, state, unit | attributes)
        return entry.entity_id

    def action(self, name, answer):
        async def respond(call):
            return answer(**call.data)

        self.hass.services.async_register(
            self.domain, name, respond, supports_response=SupportsResponse.ONLY
        )


def nord_pool(hass, now):
    source = Integration(hass, "nordpool")

    def answer(config_entry, date, areas):
        assert (config_entry, areas) == (source.entry.entry_id, ["SE3"])
        rows = [
            {"start": start.isoformat(), "end": end.isoformat(), "price": 1000 * market(start)}
            for start, end in periods(TODAY.fromisoformat(date))
        ]
        return {"SE3": rows}

    source.action("get_prices_for_date", answer)
    source.entity("SE3-current_price", market(now))
    return source.entity("SE3-next_price", market(now + HOUR))


def tibber(hass, now):
    source = Integration(hass, "tibber")

    def answer(end):
        starts = [s for day in (TODAY, TODAY + DAY) for s, _ in periods(day) if s.isoformat() < end]
        homes = {"Cabin": 0.5, "Main street 1": 0.0}
        return {
            "prices": {
                name: [{"start_time": s.isoformat(), "price": market(s) + more} for s in starts]
                for name, more in homes.items()
            }
        }

    source.action("get_prices", answer)
    return source.entity("96a14971-525a", market(now), app_nickname=None)


def octopus(hass, now):
    source, meter = Integration(hass, "octopus_energy"), "octopus_energy_electricity_21L_1200"
    for name, day, more in (
        ("current_day_rates", TODAY, 0),
        ("next_day_rates", TODAY + DAY, 0),
        ("previous_consumption_rates_other_tariff", TODAY, 0.5),
    ):
        rates = [
            {"start": start, "end": end, "value_inc_vat": market(start) + more}
            for start, end in periods(day, 2 * QUARTER)
        ]
        source.entity(f"{meter}_{name}", now.isoformat(), "event", rates=rates)
    return source.entity(f"{meter}_current_rate", market(now))


def entso_e(hass, now, chosen="current_price"):
    source = Integration(hass, "entsoe")
    lists = {
        name: [{"time": str(start), "price": market(start)} for start, _ in periods(day)]
        for name, day in (("prices_today", TODAY), ("prices_tomorrow", TODAY + DAY))
    }
    return {
        "avg_price": source.entity("entsoe.avg_price", 0.4, **lists),
        "current_price": source.entity("entsoe.current_price", market(now)),
    }[chosen]


def entso_es_average(hass, now):
    return entso_e(hass, now, "avg_price")


@pytest.mark.parametrize("source", [nord_pool, tibber, octopus, entso_e, entso_es_average])
async def test_tomorrows_prices_reach_the_plan(hass, house, service, source):
    await house.skip(hours=14)
    now = dt_util.utcnow()
    sensor = source(hass, now)
    await house.install([room_data("Bath")], price_sensor=sensor, surcharge=0.1, tax_percent=25)
    paid = [(market(now + 2 * k * QUARTER) + 0.1) * 1.25 for k in range(48)]
    assert service.house()["latest"]["forecast"]["price"][:48] == pytest.approx(paid)
    assert house.attribute("sensor.gotl_price", "published_until") == periods(TODAY + DAY)[-1][1]
    assert float(house.state("sensor.gotl_price")) == pytest.approx(paid[0])


async def test_a_notice_says_when_the_prices_are_guessed(hass, house):
    def refuse(**_):
        raise HomeAssistantError("no connection")

    nord_pool(hass, dt_util.utcnow())
    registry = entity_registry.async_get(hass)
    sensor = registry.async_get_entity_id("sensor", "nordpool", "SE3-current_price")
    hass.services.async_register("nordpool", "get_prices_for_date", refuse, None, "only")
    await house.install([room_data("Bath")], price_sensor=sensor)
    await house.live(tick_minutes=30, hours=1)
    assert notices(hass) == ["no_prices"]
    rows = [{"start": START, "end": START + DAY, "value": 0.09}]
    for state, expected in ((0.31, ["prices_disagree"]), (0.09, [])):
        hass.states.async_set(sensor, state, {"raw_today": rows})
        await house.live(tick_minutes=30, hours=2)
        assert notices(hass) == expected


@pytest.mark.parametrize(("rates", "expected"), [(2, []), (12, ["no_prices"])])
async def test_only_a_tariff_with_a_few_rates_needs_no_list(hass, house, rates, expected):
    await house.install([room_data("Bath")], price_sensor="sensor.tariff")
    for hour in range(10):
        hass.states.async_set("sensor.tariff", 0.2 + hour % rates / 100)
        await house.skip(hours=1)
    assert notices(hass) == expected
