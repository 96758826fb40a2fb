"""Files that number their hours, stamp their ends or nest their records give the same prices."""

import json
import re
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from gotl.core.errors import InputError
from gotl.core.timeline import Season
from readers.prices.test_prices import (
    BRITISH,
    EUROS,
    QUARTERS,
    M,
    Market,
    assert_prices,
    octopus,
    read,
    warnings,
)

EUROPE = ["2025-01-02", "2025-03-29", "2025-10-25"]
AMERICA = ["2025-01-02", "2025-03-08", "2025-11-01"]
TEXAS, US = {"zone": "America/Chicago"}, "%m/%d/%Y"


def counted(m, form="%Y-%m-%d"):
    """Each period's day, and its number in that day."""
    number = (m.start - m.start.normalize()) // (m.end - m.start) + 1
    return pd.DataFrame({"day": m.start.strftime(form), "number": number, "price": m.per_mwh})


def omie(m):
    text = ""
    for _, rows in counted(m, "%Y;%m;%d").groupby("day"):
        lines = (f"{r.day};{r.number};7.5;{r.price};\n" for r in rows.itertuples())
        text += f"MARGINALPDBC;\n{''.join(lines)}*\n"
    return text


def gme(m):
    rows = counted(m, "%Y%m%d")
    table = pd.DataFrame({"Data": rows.day, "Ora": rows.number, "PUN": rows.price, "NORD": 7.5})
    return table.to_csv(index=False, sep=";", decimal=",")


def gme_quarters(m):
    rows = counted(m, "%d/%m/%Y")
    times = {"Data": rows.day, "Ora": (rows.number + 3) // 4, "Periodo": rows.number}
    return pd.DataFrame(times | {"€/MWh": rows.price})


def repeated(m):
    return m.start.tz_localize(None).duplicated()


def epex(m):
    """A row for each day, the newest first."""
    letter = np.where(m.start.hour == 2, np.where(repeated(m), "B", "A"), "")
    hours = [f"Hour {h + 1}{mark}" for h, mark in zip(m.start.hour, letter, strict=True)]
    days = pd.Series(m.per_mwh, [m.start.strftime("%d/%m/%Y"), hours]).unstack()
    names = [f"Hour {h}" for h in (1, 2, "3A", "3B", *range(4, 25))]
    days = days.reindex(columns=names).assign(Baseload=7.5)[::-1]
    return "# Prices - Auction\n" + days.to_csv(index_label="Delivery day")


def ercot(m, times=None):
    times = times or {"HourEnding": [f"{hour + 1:02}:00" for hour in m.start.hour]}
    rows = pd.DataFrame({"DeliveryDate": m.start.strftime(US)} | times)
    flag = np.where(repeated(m), "Y", "N")
    hubs = (
        rows.assign(SettlementPoint=name, SettlementPointPrice=prices, DSTFlag=flag)
        for name, prices in (("HB_NORTH", m.per_mwh), ("HB_WEST", 7.5))
    )
    return pd.concat(hubs).sort_index(kind="stable")


def ercot_quarters(m):
    quarter = m.start.minute // 15 + 1
    return ercot(m, {"DeliveryHour": m.start.hour + 1, "DeliveryInterval": quarter})


def pjm(m):
    form = "%m/%d/%Y %I:%M:%S %p"
    times = {
        "datetime_beginning_utc": m.utc(form)[0],
        "datetime_beginning_ept": m.start.strftime(form),
    }
    return pd.DataFrame(times | {"pnode_id": 1, "total_lmp_da": m.per_mwh, "version_nbr": 1})


def ieso(m):
    rows = counted(m)
    table = {"Date": rows.day, "Hour": rows.number, "HOEP": rows.price, "Hour 1 Predispatch": 30}
    return "\\\\Yearly report,,,\n\\\\For 2025,,,\n" + pd.DataFrame(table).to_csv(index=False)


def aemo(m):
    ends = m.end.strftime("%Y/%m/%d %H:%M:%S")
    return pd.DataFrame({"REGION": "SA1", "SETTLEMENTDATE": ends, "DEMAND": 1.5, "RRP": m.per_mwh})


def ending(m):
    return pd.DataFrame({"Interval ending": m.end.tz_localize(None), "EUR/MWh": m.per_mwh})


def own_table(m):
    rows = counted(m)
    return pd.DataFrame({"Datum": rows.day, "Stunde": rows.number, "EUR/MWh": rows.price})


def energinet(m):
    times = {"HourUTC": m.utc("%FT%T")[0], "HourDK": m.start.strftime("%FT%T")}
    rows = pd.DataFrame(
        times | {"PriceArea": "DK1", "SpotPriceDKK": 7.5, "SpotPriceEUR": m.per_mwh}
    )
    return json.dumps({"total": len(rows), "records": rows[::-1].to_dict("records")})


def ree(m):
    def series(title, number, prices):
        rows = pd.DataFrame({"value": prices, "percentage": 0.5, "datetime": m.start.map(str)})
        about = {"title": title, "last-update": "2025-11-05T20:00", "color": f"#{number}"}
        return {"id": number, "attributes": about | {"values": rows.to_dict("records")}}

    included = [series("Spot", "600", 7.5), series("PVPC", "1001", m.per_mwh)]
    return json.dumps({"included": included}, sort_keys=True)


BERLIN = {"time": {"zone": "Europe/Berlin"}}
# How each is written, of which market, on which days, its settings, and its currency.
FILES = {
    "OMIE": (omie, {}, EUROPE[:2], {"column": "Spain"}, "EUR"),
    "OMIE in quarters": (omie, QUARTERS, EUROPE[2:], {"column": "Spain"}, "EUR"),
    "GME": (gme, {}, EUROPE[1:], {}, "EUR"),
    "GME in quarters": (gme_quarters, QUARTERS, EUROPE[1:2], {}, "EUR"),
    "EPEX": (epex, {}, EUROPE[1:], {}, "EUR"),
    "ERCOT": (ercot, TEXAS, AMERICA, {"column": "HB_NORTH"}, "USD"),
    "ERCOT in quarters": (
        ercot_quarters,
        TEXAS | QUARTERS,
        AMERICA[1:],
        {"column": "HB_NORTH"},
        "USD",
    ),
    "PJM": (pjm, {"zone": "America/New_York"}, AMERICA[2:], {}, "USD"),
    "IESO": (ieso, {"zone": "-05:00"}, AMERICA[1:], {}, "CAD"),
    "AEMO": (aemo, {"zone": "+10:00", "every": "5min"}, EUROPE[:1], {}, "AUD"),
    "Energinet": (energinet, {}, EUROPE[2:], {"column": "SpotPriceEUR"}, "EUR"),
    "REE": (ree, {}, EUROPE[2:], {"column": "PVPC"}, "EUR"),
    "ends": (ending, {}, EUROPE[1:], BERLIN, "EUR"),
    "ends of quarters": (ending, QUARTERS, EUROPE[1:], BERLIN, "EUR"),
    "numbered hours": (own_table, {}, EUROPE[1:], BERLIN, "EUR"),
    "numbered, newest first": (lambda m: own_table(m)[::-1], {}, EUROPE[2:], BERLIN, "EUR"),
    "numbered half hours": (own_table, {"every": "30min"}, EUROPE[1:], BERLIN, "EUR"),
}


CASES = [
    pytest.param(name, day, marks=[pytest.mark.slow] * (day != days[-1]))
    for name, (_, _, days, _, _) in FILES.items()
    for day in days
]


@pytest.mark.parametrize(("name", "day"), CASES)
def test_each_price_holds_in_its_own_hour_even_when_the_clocks_change(tmp_path, name, day):
    write, how, _, keys, currency = FILES[name]
    market = Market(day, **how)
    found = read(tmp_path, write(market), market.season, **keys)
    assert_prices(found, market.expected)
    assert (found.currency, warnings(found)) == (currency, [])
    assert not any("twice" in note or "mean" in note for note in found.notes)


QUARTERLY = Market("2025-01-13", **QUARTERS)
RECORDS = [{"total": p, "startsAt": str(t)} for p, t in zip(EUROS, M.start, strict=True)]
TOTAL = {"column": "total"}
UNIX = M.start.as_unit("s").astype("int64").tolist()
QUARTER = QUARTERLY.start.minute // 15
BY_HOUR = pd.DataFrame({"Date": QUARTERLY.start.date, "Hour": QUARTERLY.start.hour})
HOURS = [{"hour": t.hour, "price": price} for t, price in zip(M.start, EUROS, strict=True)]
DAYS = {str(M.start[n].date()): slice(n, n + 24) for n in (0, 24, 48)}
TWO_UNITS = pd.concat(
    [
        M.plain("price").assign(product="spot", unit="EUR/MWh"),
        M.plain("price", 100 * EUROS).assign(product="retail", unit="ct/kWh"),
    ]
)
FORMS = {
    **{
        heading: (ending(M).rename(columns={"Interval ending": heading}), {})
        for heading in (
            "Zeit (Intervallende)",
            "Eindtijd",
            "Einde van periode",
            "Sluttid",
            "Time (valid to)",
        )
    },
    **{
        heading: (M.plain("EUR/MWh").rename(columns={"time": heading}), {})
        for heading in ("Time (converted to local)", "Time (end-user tariff)")
    },
    "a start, an end, the day and the time of publication": (
        M.plain("EUR/MWh")
        .rename(columns={"time": "Début"})
        .assign(Fin=M.end.tz_localize(None), Jour=M.start.date, Publié="2025-01-12 13:00"),
        {},
    ),
    "ends without minutes": (
        pd.DataFrame(
            {"Date (HE)": [f"{t:%m/%d/%Y} {t.hour + 1:02}" for t in M.start], "price": EUROS}
        ),
        {},
    ),
    "the unit of the rows that `where` chooses": (TWO_UNITS, {"where": {"product": "retail"}}),
    "the unit of a series far down": (
        TWO_UNITS.assign(area=TWO_UNITS["product"]),
        {"column": "retail"},
    ),
    "a key for each day": (json.dumps({day: RECORDS[rows] for day, rows in DAYS.items()}), TOTAL),
    "hours below their day": (
        json.dumps([{"date": day, "prices": HOURS[rows]} for day, rows in DAYS.items()]),
        {},
    ),
    "areas in Unix time": (
        json.dumps(
            {
                "ee": [{"ts": t, "price": p} for t, p in zip(UNIX, EUROS, strict=True)],
                "fi": [{"ts": t, "price": 1.5} for t in UNIX],
            }
        ),
        BERLIN | {"column": "ee"},
    ),
    "ends, by a setting": (ending(M).set_axis(["time", "EUR/MWh"], axis=1), {"stamped": "end"}),
    "starts, by a setting": (
        M.plain("EUR/MWh").rename(columns={"time": "end"}),
        {"stamped": "start"},
    ),
    "a heading that only contains the word": (
        M.plain("EUR/MWh").rename(columns={"time": "Calendar"}),
        {},
    ),
    "ends up to 24:00": (own_table(M).assign(Stunde=[f"{h + 1}:00" for h in M.start.hour]), {}),
    "ends of hours that go on in quarters": (
        pd.concat([ending(M)[:30], ending(QUARTERLY)[120:]]),
        {},
    ),
    "hours from 0": (own_table(M).assign(Stunde=M.start.hour), {}),
    "hours beside numbered bands": (own_table(M).assign(Period=M.start.hour // 8 + 1), {}),
    "hours that end, from 1": (own_table(M), {"stamped": "end"}),
    "hours in a named column": (
        own_table(M).rename(columns={"Stunde": "n"}),
        {"time": {"name": "Datum", "clock": "n"}},
    ),
    "numbered hours, then quarters": (
        pd.concat([own_table(M)[:24], own_table(QUARTERLY)[96:]]),
        {},
    ),
    "records deep down": (json.dumps({"data": {"homes": [{"range": {"nodes": RECORDS}}]}}), TOTAL),
    "a record in each node": (
        json.dumps({"homes": [{"id": 1, "edges": [{"node": record} for record in RECORDS]}]}),
        TOTAL,
    ),
    "today and tomorrow": (
        json.dumps({"current": RECORDS[3], "today": RECORDS[:24], "tomorrow": RECORDS[24:]}),
        TOTAL,
    ),
    "a response for each day": (
        json.dumps([{"date": str(M.start[n]), "prices": RECORDS[n : n + 24]} for n in (0, 24, 48)]),
        TOTAL,
    ),
    "a list for each area": (
        json.dumps({"SE4": [r | {"total": 1.5} for r in RECORDS], "SE3": RECORDS}),
        {"column": "SE3"},
    ),
    "a list for each column": (
        json.dumps({"unix_seconds": UNIX, "price": M.per_mwh.tolist(), "unit": "EUR / MWh"}),
        BERLIN,
    ),
    "prices by their times": (json.dumps({r["startsAt"]: r["total"] for r in RECORDS}), {}),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_of_any_such_form_gives_the_same_prices(tmp_path, form):
    content, keys = FORMS[form]
    found = read(tmp_path, content, M.season, **keys)
    assert_prices(found, M.expected)
    assert not warnings(found)


@pytest.mark.parametrize(
    "parts",
    [{"Quarter": QUARTER}, {"Minute": 15 * QUARTER}, {"Interval": 15 * QUARTER + 15}],
    ids=["from 0", "minutes", "minutes at the end"],
)
def test_the_parts_of_an_hour_may_be_numbered_in_any_way(tmp_path, parts):
    rows = BY_HOUR.assign(**parts, **{"EUR/MWh": QUARTERLY.per_mwh})
    assert_prices(read(tmp_path, rows, QUARTERLY.season), QUARTERLY.expected)


def test_an_hour_and_a_minute_may_be_the_time_at_which_a_price_ends(tmp_path):
    end = QUARTERLY.end
    rows = pd.DataFrame({"Date": end.date, "Hour": end.hour, "Minute": end.minute})
    rows["EUR/MWh"] = QUARTERLY.per_mwh
    assert_prices(read(tmp_path, rows, QUARTERLY.season, stamped="end"), QUARTERLY.expected)


def test_the_quarter_of_the_year_beside_daily_prices_is_no_time_of_day(tmp_path):
    days = pd.date_range("2025-01-12", periods=5)
    rows = pd.DataFrame({"date": days, "quarter": 4, "price": days.day / 100})
    assert_prices(read(tmp_path, rows, M.season), np.repeat([0.13, 0.14, 0.15], 48))


def test_one_of_many_nodes_is_found_by_its_name(tmp_path):
    market = Market(days=1, **TEXAS)
    hub = ercot(market).query("SettlementPoint == 'HB_NORTH'").assign(Type="RN")
    nodes = [hub.assign(SettlementPoint=f"N{n}", SettlementPointPrice=7.5) for n in range(25)]
    rows = pd.concat([*nodes, hub]).sort_index(kind="stable")
    assert_prices(read(tmp_path, rows, market.season, column="HB_NORTH"), market.expected)


def test_a_missing_hour_shifts_no_other_on_the_day_of_a_clock_change(tmp_path):
    market = Market(EUROPE[2])
    found = read(tmp_path, own_table(market).drop(35), market.season, **BERLIN)
    market.expected[70:72] = market.expected[69]
    assert_prices(found, market.expected)


def test_a_missing_row_among_ends_is_a_gap(tmp_path):
    with pytest.raises(InputError, match="no price for 2025-01-14 06:00"):
        read(tmp_path, ending(M).drop(range(30, 40)), M.season)


@pytest.mark.parametrize(
    ("day", "keys", "message"),
    [
        (
            EUROPE[1],
            {},
            "2025-03-30 has 23 hours, as when the clocks change. Set `prices.time.zone`",
        ),
        (EUROPE[2], {}, "2025-10-26 has 25 hours"),
        (EUROPE[2], {"time": TEXAS}, "The clocks do not change in America/Chicago on that day"),
    ],
)
def test_a_day_of_23_or_25_hours_needs_the_zone(tmp_path, day, keys, message):
    market = Market(day)
    with pytest.raises(InputError, match=re.escape(message)):
        read(tmp_path, own_table(market), market.season, **keys)


@pytest.mark.parametrize(("divisor", "keys"), [(100, {}), (100, {"cents": False}), (1, {})])
def test_octopuss_heading_may_hold_pounds_or_pence(tmp_path, divisor, keys):
    market = Market(**BRITISH)
    rows = octopus(market).drop(columns="value_exc_vat")
    rows["value_inc_vat"] /= divisor
    found = read(tmp_path, json.dumps({"rates": rows.to_dict("records")}), market.season, **keys)
    assert_prices(found, market.expected)
    assert not warnings(found)


def test_octopuss_own_file_has_pence_on_the_cheapest_days_too(tmp_path):
    market = Market(**BRITISH)
    rows = octopus(market).assign(value_exc_vat=1.0, value_inc_vat=1.05)
    assert_prices(read(tmp_path, rows, market.season), np.full(len(market.expected), 0.0105))


def test_whole_currency_under_a_heading_in_cents_is_warned_of(tmp_path):
    found = read(tmp_path, M.plain("ct/kWh", np.abs(EUROS) + 0.2), M.season)
    assert "not in cents?" in warnings(found)[0]


@pytest.mark.parametrize("key", ["feed_in", "surcharge"])
def test_cents_beside_prices_in_whole_currency_are_warned_of(tmp_path, key):
    (warning,) = warnings(read(tmp_path, M.plain(values=EUROS), M.season, **{key: 8}))
    assert f"`prices.{key}` is 8 EUR a kWh" in warning
    assert "write 0.08" in warning
    assert not warnings(read(tmp_path, M.plain(values=EUROS), M.season, **{key: 0.6}))


def two_tariffs(second_from):
    rows = [
        (24.0, "2024-10-01", "2025-01-01", "DIRECT_DEBIT"),
        (25.0, "2025-01-01", None, "DIRECT_DEBIT"),
        (27.0, second_from, None, "NON_DIRECT_DEBIT"),
    ]
    table = pd.DataFrame(rows, columns=["value_inc_vat", "valid_from", "valid_to", "method"])
    return table.assign(
        valid_from=table.valid_from + "T00:00Z", valid_to=table.valid_to + "T00:00Z"
    )


@pytest.mark.parametrize("second_from", ["2025-01-01", "2024-12-01", "2025-01-05"])
def test_two_tariffs_are_never_mixed_and_an_exact_name_chooses_one(tmp_path, second_from):
    rows, season = two_tariffs(second_from)[::-1], Season(datetime(2025, 1, 13), 1)
    with pytest.raises(InputError, match=re.escape("`prices.where: {'method': ")):
        read(tmp_path, rows, season)
    assert_prices(read(tmp_path, rows, season, where={"method": "DIRECT_DEBIT"}), [0.25] * 48)


def test_a_name_never_chooses_its_opposite(tmp_path):
    with pytest.raises(InputError, match="no row has"):
        read(tmp_path, two_tariffs("2025-01-01")[2:], M.season, where={"method": "DIRECT_DEBIT"})
