"""Every publisher's file gives the same prices, with no setting but `file` and `column`."""

import io
import json
import re
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from gotl.config.base import validate
from gotl.config.prices import PriceSettings
from gotl.core.errors import InputError
from gotl.core.timeline import Season
from gotl.simulation.prices import tariff

DMY, SLASHES, ISO = "%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ"


class Market:
    """Three days, in which each hour has a price of its own. Its `start` and `end` are local."""

    def __init__(self, day="2025-01-02", zone="Europe/Berlin", every="1h", days=3):
        self.season = Season(datetime.fromisoformat(day), days)
        first = pd.Timestamp(day, tz=pd.Timestamp("2025-01-01", tz=zone).isoformat()[-6:])
        step = pd.Timedelta(every)
        self.start = pd.date_range(first, first + pd.Timedelta(days=days) - step, freq=every)
        self.start = self.start.tz_convert(zone)
        self.end = self.start + step
        hourly = np.random.default_rng(0).uniform(-20, 300, 24 * days).round(2)
        self.per_mwh = np.repeat(hourly, pd.Timedelta("1h") // step)
        self.expected = np.repeat(hourly, 2) / 1000

    def utc(self, form=ISO):
        return self.start.tz_convert("UTC").strftime(form), self.end.tz_convert("UTC").strftime(
            form
        )

    def plain(self, heading="price", values=None):
        values = self.per_mwh if values is None else values
        return pd.DataFrame({"time": self.start.tz_localize(None), heading: values})


def read(folder, content, season, **keys):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    (folder / "p.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return tariff(validate(PriceSettings, {"file": "p.csv"} | keys, "prices", folder), season)


def assert_prices(found, expected):
    np.testing.assert_allclose(found.per_kwh[: len(expected)], expected, atol=1e-9)


def warnings(found):
    return [note for note in found.notes if note.startswith("Warning: prices: ")]


def entsoe_old(m):
    """With an empty row for the hour that does not exist, and autumn's hour twice."""
    wall = m.start.tz_localize(None)
    skipped = pd.date_range(wall[0], wall[-1], freq="1h").difference(wall)
    rows = pd.concat([pd.Series(m.per_mwh, wall), pd.Series(np.nan, skipped)]).sort_index(
        kind="stable"
    )
    ends = rows.index + pd.Timedelta("1h")
    stamps = rows.index.strftime(DMY) + " - " + ends.strftime(DMY)
    cells = {"Day-ahead Price [EUR/MWh]": rows.to_numpy(), "Currency": "EUR", "BZN|AT": None}
    return pd.DataFrame({"MTU (CET/CEST)": stamps} | cells)


def entsoe(m, utc=False):
    """With labels around the clock changes, and a second auction's rows between the first's."""

    def labelled(times):
        hour = pd.Timedelta("1h")
        near = (times - hour).strftime("%Z") != (times + hour).strftime("%Z")
        return times.strftime(SLASHES) + np.where(near, times.strftime(" (%Z)"), "")

    start, end = m.utc(SLASHES) if utc else (labelled(m.start), labelled(m.end))
    zone = "UTC" if utc else "CET/CEST"
    tables = [
        pd.DataFrame({f"MTU ({zone})": start + " - " + end, "Area": "BZN|DE-LU"}).assign(
            **{"Sequence": f"Sequence Sequence {number}", "Day-ahead Price (EUR/MWh)": prices},
            **{f"Intraday Period ({zone})": None, "Intraday Price (EUR/MWh)": None},
        )
        for number, prices in ((2, m.per_mwh + 10), (1, m.per_mwh))
    ]
    return pd.concat(tables).sort_index(kind="stable")


def smard(m, times, **options):
    areas = {"Österreich": m.per_mwh, "∅ Anrainer von Österreich": 1.5, "DE/AT/LU": "-"}
    columns = times | {f"{name} [€/MWh] Originalauflösungen": v for name, v in areas.items()}
    return pd.DataFrame(columns).to_csv(index=False, sep=";", **options).encode("utf-8-sig")


def nord_pool(m):
    times = {"Delivery Start (CET)": m.start, "Delivery End (CET)": m.end}
    columns = {name: stamps.strftime(f"{DMY}:%S") for name, stamps in times.items()}
    return pd.DataFrame(columns | {"SE3 Price (EUR)": m.per_mwh, "SE4 Price (EUR)": 7.5})


def nord_pool_workbook(m):
    rows, file = nord_pool(m), io.BytesIO()
    units = pd.DataFrame([[None, None, "Price (EUR)", "Price (EUR)"]], columns=rows.columns)
    names = [*rows.columns[:2], "SE3", "SE4"]
    pd.concat([units, rows]).to_excel(file, index=False, header=names)
    return file.getvalue()


def nord_pool_json(m):
    entries = [
        {"deliveryStart": start, "deliveryEnd": end, "entryPerArea": {"SE3": price, "SE4": 7.5}}
        for start, end, price in zip(*m.utc(), m.per_mwh, strict=True)
    ]
    return json.dumps({"deliveryAreas": ["SE3"], "multiAreaEntries": entries, "currency": "EUR"})


def elspot(m):
    hours = m.start.strftime("%H\xa0-\xa0") + (
        m.start.tz_localize(None) + pd.Timedelta("1h")
    ).strftime("%H")
    rows = pd.DataFrame(
        {"": m.start.strftime("%d-%m-%Y"), "Hours": hours, "SYS": 7.5, "SE3": m.per_mwh}
    )
    return "Elspot Prices in EUR/MWh\nData was last updated 21-11-2025\n" + rows.to_csv(
        index=False, decimal=","
    )


def awattar(m):
    start, end = (times.as_unit("ms").astype("int64") for times in (m.start, m.end))
    columns = {"start_timestamp": start, "end_timestamp": end, "marketprice": m.per_mwh}
    return pd.DataFrame(columns | {"unit": "Eur/MWh"})


def octopus(m):
    start, end = m.utc()
    columns = {
        "value_exc_vat": (m.per_mwh / 10.5).round(9),
        "value_inc_vat": (m.per_mwh / 10).round(3),
    }
    return pd.DataFrame(columns | {"valid_from": start, "valid_to": end, "payment_method": None})[
        ::-1
    ]


def agile(m):
    times = {
        "Period from": m.start.strftime(SLASHES[:-3]),
        "Period to": m.end.strftime(SLASHES[:-3]),
    }
    prices = {
        "Agile Import price (p/kWh)": (m.per_mwh / 10).round(3),
        "Agile Export price (p/kWh)": 4.5,
    }
    return pd.DataFrame(times | prices)


ENGLISH = "%b %d, %Y %I:%M %p"
QUARTERS, BRITISH = {"every": "15min"}, {"zone": "Europe/London", "every": "30min"}
# How each is written, of which market, and the column if it has several.
FILES = {
    "ENTSO-E, older": (entsoe_old, {}, None),
    "ENTSO-E, older, by area": (entsoe_old, {}, "BZN|AT"),
    "ENTSO-E": (entsoe, QUARTERS, None),
    "ENTSO-E in UTC": (lambda m: entsoe(m, utc=True), {}, None),
    "SMARD": (
        lambda m: smard(
            m, {"Datum von": m.start.strftime(DMY), "Datum bis": m.end.strftime(DMY)}, decimal=","
        ),
        QUARTERS,
        "Österreich",
    ),
    "SMARD in English": (
        lambda m: smard(
            m, {"Start date": m.start.strftime(ENGLISH), "End date": m.end.strftime(ENGLISH)}
        ),
        {},
        "Österreich [€/MWh] Originalauflösungen",
    ),
    "SMARD, older": (
        lambda m: smard(
            m,
            {
                "Datum": m.start.strftime(DMY[:8]),
                "Anfang": m.start.strftime("%H:%M"),
                "Ende": m.end.strftime("%H:%M"),
            },
            decimal=",",
        ),
        {},
        "Österreich",
    ),
    "Nord Pool": (lambda m: nord_pool(m).to_csv(index=False, sep=";"), {}, "SE3"),
    "Nord Pool's workbook": (nord_pool_workbook, {}, "SE3"),
    "Nord Pool's JSON": (nord_pool_json, {}, "SE3"),
    "Nord Pool, older": (elspot, {}, "SE3"),
    "aWATTar": (awattar, {}, None),
    "aWATTar's JSON": (
        lambda m: json.dumps({"object": "list", "data": awattar(m).to_dict("records")}),
        {},
        None,
    ),
    "Octopus": (octopus, BRITISH, None),
    "Octopus's JSON": (
        lambda m: json.dumps({"results": octopus(m).to_dict("records")}),
        BRITISH,
        None,
    ),
    "Octopus Agile": (agile, BRITISH, None),
}


@pytest.mark.parametrize("day", ["2025-01-02", "2025-03-29", "2025-10-25"])
@pytest.mark.parametrize("name", FILES)
def test_an_exchanges_file_needs_no_settings_even_when_the_clocks_change(tmp_path, name, day):
    write, how, column = FILES[name]
    market = Market(day, **how)
    found = read(tmp_path, write(market), market.season, column=column)
    assert_prices(found, market.expected)
    assert (found.currency, warnings(found)) == ("GBP" if "Octopus" in name else "EUR", [])


M = Market("2025-01-13")
CENTS, EUROS = (M.per_mwh / 10).round(3), (M.per_mwh / 1000).round(5)
BOTH = [f"{c} ct" if i % 2 else f"{e} €" for i, (c, e) in enumerate(zip(CENTS, EUROS, strict=True))]
FINER = pd.concat([M.plain()[:30], Market("2025-01-13", every="15min").plain()[120:]])
FORMS = {
    "a heading in EUR/MWh": (M.plain("Price [EUR/MWh]"), {}),
    "a heading with underscores": (M.plain("price_eur_mwh"), {}),
    "cents": (M.plain("Preis (ct/kWh)", CENTS), {}),
    "cents, spelt out": (M.plain("Euro cents per kWh", CENTS), {}),
    "öre": (M.plain("Pris öre/kWh", CENTS), {}),
    "cents, by a setting": (M.plain(values=CENTS), {"cents": True}),
    "a heading in one word": (M.plain("priceEurMwh"), {}),
    "p for price": (M.plain("p [€/MWh]"), {}),
    "an index beside": (M.plain("spot", EUROS).to_csv(), {}),
    "days without prices at first": (
        pd.concat([Market("2025-01-01", days=12).plain("€/MWh", "n/e"), M.plain("€/MWh")]),
        {},
    ),
    "an area's rows by its name": (
        pd.concat([entsoe(M), entsoe(M).assign(Area="BZN|AT", **{"Day-ahead Price (EUR/MWh)": 1})]),
        {"column": "BZN|DE-LU"},
    ),
    "no unit": (M.plain(values=EUROS), {}),
    "another name": (M.plain("spot", EUROS), {}),
    "a row of units": (M.plain().to_csv(index=False).replace("\n", "\n,EUR/MWh\n", 1), {}),
    "a column of units": (M.plain().assign(unit="EUR/MWh"), {}),
    "a title with the unit": ("Day-ahead prices in EUR/MWh\n" + M.plain().to_csv(index=False), {}),
    "a sign behind": (
        M.plain(values=[f"{p:.2f} €".replace(".", ",") for p in M.per_mwh]),
        {"per": "MWh"},
    ),
    "a sign in front": (
        M.plain(values=[f"{'-' * (p < 0)}£{abs(p):f}" for p in EUROS.tolist()]),
        {},
    ),
    "the whole unit in each cell": (M.plain(values=[f"{p} €/MWh" for p in M.per_mwh]), {}),
    "pence in each cell": (M.plain(values=[f"{p}p" for p in CENTS]), {}),
    "cents and euros mixed": (M.plain(values=BOTH), {}),
    "no header": (M.plain().assign(area="AT").to_csv(index=False, header=False), {"per": "MWh"}),
    "no header, and a number": (
        M.plain().assign(x=1).to_csv(index=False, header=False),
        {"per": "MWh", "column": 2},
    ),
    "hours that go on in quarters": (FINER, {"per": "MWh"}),
    "counted rows": (
        M.plain()[["price"]],
        {"per": "MWh", "time": {"step": "1h", "start": "2025-01-13"}},
    ),
    "each row twice": (pd.concat([M.plain()] * 2), {"per": "MWh"}),
    "a column of tariff bands": (
        M.plain().assign(band=np.resize(["low"] * 3 + ["high"], 72)),
        {"per": "MWh"},
    ),
    "Home Assistant": (
        pd.DataFrame({"entity_id": "sensor.spot", "state": EUROS, "last_changed": M.utc()[0]}),
        {"column": "sensor.spot", "time": {"zone": "Europe/Vienna"}},
    ),
    "one of two areas": (
        pd.concat([M.plain().assign(Area="AT"), M.plain(values=7).assign(Area="CH")]),
        {"per": "MWh", "where": {"Area": "AT"}},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_gives_the_price_of_a_kwh(tmp_path, form):
    content, keys = FORMS[form]
    found = read(tmp_path, content, M.season, **keys)
    assert_prices(found, M.expected)
    assert not warnings(found)


def test_the_second_sequence_can_be_chosen(tmp_path):
    assert_prices(read(tmp_path, entsoe(M), M.season, where={"Sequence": 2}), M.expected + 0.01)


def test_an_exchanges_clock_is_brought_to_the_houses(tmp_path):
    season = Season(datetime(2025, 1, 14), 1)
    found = read(tmp_path, nord_pool(M), season, column="SE3", time={"zone": "Europe/Helsinki"})
    assert_prices(found, M.expected[46:94])


TWO_RATES = np.where((M.start.hour >= 6) & (M.start.hour < 22), 0.3, 0.1)
CHANGES = M.plain(values=TWO_RATES).pipe(lambda rows: rows[rows.price.diff() != 0])


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (CHANGES, {"on_change": True}),
        (CHANGES, {}),
        (CHANGES.rename(columns={"time": "from"}).assign(to=CHANGES.time.shift(-1)), {}),
    ],
    ids=["said", "found", "with ends"],
)
def test_a_price_may_hold_until_the_next_row(tmp_path, content, keys):
    assert_prices(read(tmp_path, content, M.season, **keys), np.repeat(TWO_RATES, 2))


def test_a_missing_row_is_bridged_and_after_the_file_its_last_day_repeats(tmp_path):
    found = read(tmp_path, M.plain().drop(30), M.season, per="MWh")
    assert found.per_kwh[58:62].tolist() == [M.expected[58]] * 4
    assert found.per_kwh[144:192].tolist() == M.expected[96:].tolist()
    assert found.notes == ("prices: 2 steps with no price got the previous price.",)


def test_a_surcharge_comes_before_the_tax(tmp_path):
    keys = {"surcharge": 0.15, "tax_rate": 0.2}
    assert_prices(read(tmp_path, awattar(M), M.season, **keys), (M.expected + 0.15) * 1.2)
    flat = PriceSettings(schedule={"00:00": 0.1}, **keys)
    assert_prices(tariff(flat, M.season), [0.3] * 144)


def test_tax_is_not_paid_twice_on_octopuss_prices(tmp_path):
    market = Market(**BRITISH)
    assert_prices(read(tmp_path, octopus(market), market.season, tax_rate=0.05), market.expected)


@pytest.mark.parametrize(
    "start", [datetime(2009, 11, 1), datetime(2012, 1, 1), datetime(2030, 10, 3)]
)
def test_a_years_prices_cover_a_season_of_another_with_its_weekdays_kept(tmp_path, start):
    """Each day's price is its number in 2024, in thousandths."""
    days = pd.date_range("2024-01-01", "2024-12-31")
    rows, season = pd.DataFrame({"date": days, "price": days.day_of_year}), Season(start, 151)
    with pytest.raises(InputError, match=r"`prices\.year: 2024`"):
        read(tmp_path, rows, season, per="MWh")
    found = read(tmp_path, rows, season, per="MWh", year=2024)
    taken = days[np.round(1000 * found.per_kwh[: season.steps : 48]).astype(int) - 1]
    wanted = pd.date_range(start, periods=151)
    assert taken.day_of_week.tolist() == wanted.day_of_week.tolist()
    assert np.abs((taken.day_of_year - wanted.day_of_year + 183) % 366 - 183).max() <= 6


def test_a_file_of_the_seasons_dates_covers_it_and_a_shorter_one_is_not_repeated(tmp_path):
    """1 November is a Sunday in 2009 and a Friday in 2024, so the season begins on the 3rd."""
    days = pd.date_range("2024-11-01", "2024-11-14")
    rows, start = pd.DataFrame({"date": days, "price": days.day}), datetime(2009, 11, 1)
    found = read(tmp_path, rows, Season(start, 14), per="MWh", year=2024)
    assert 1000 * found.per_kwh[: 14 * 48 : 48] == pytest.approx([*range(3, 15), 8, 9])
    with pytest.raises(InputError, match="no price for 2024-11-17"):
        read(tmp_path, rows, Season(start, 15), per="MWh", year=2024)


@pytest.mark.parametrize(
    ("content", "keys", "warning"),
    [
        (M.plain(), {}, "set `prices.per: MWh`"),
        (M.plain(values=CENTS), {}, "set `prices.cents: true`"),
        (M.plain(values=EUROS), {"per": "MWh"}, "implausible for a tariff"),
        (M.plain("price [€/MWh]"), {"per": "kWh"}, "change it to `per: MWh`"),
        (M.plain(values=np.where(M.start.hour == 3, 9999, EUROS)), {}, "9,999 EUR in 6 steps"),
        (M.plain(values=EUROS).assign(time=M.utc()[0]), {}, "Set `prices.time.zone`"),
    ],
    ids=range(6),
)
def test_prices_that_are_likely_misread_are_warned_of(tmp_path, content, keys, warning):
    found = read(tmp_path, content, Season(M.season.start, 3 if "steps" in warning else 2), **keys)
    assert warning in warnings(found)[0]


@pytest.mark.parametrize(("heading", "currency"), [("price", "HUF"), ("price (p/kWh)", "p")])
def test_large_numbers_are_right_in_a_small_currency(tmp_path, heading, currency):
    found = read(tmp_path, M.plain(heading, CENTS), M.season, currency=currency)
    assert_prices(found, 100 * M.expected)
    assert (found.currency, found.notes) == (currency, ())


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (nord_pool(M), {}, "'SE3 Price (EUR)', 'SE4 Price (EUR)'. Name one in `prices.column`"),
        (nord_pool(M), {"column": "SE5 Price"}, "which `prices.column` names. Did you mean"),
        (entsoe(M), {"where": {"Sequence": 3}}, "which `prices.where` asks for"),
        (FORMS["one of two areas"][0], {}, "`prices.where: {'Area': "),
        (pd.concat([M.plain(), M.plain(values=1)]), {}, "several prices at 72 times"),
        (
            M.plain(values="cheap"),
            {},
            "row 2, 'price': found 'cheap', but each cell must hold a price",
        ),
        (M.plain(values=["-", *EUROS[1:]]), {}, "Row 2 has that time, but no number"),
        (M.plain(values="-"), {}, "holds no prices"),
        (M.plain().drop(range(30, 40)), {}, "no price for 2025-01-14 06:00. If each price holds"),
        (M.plain()[:30], {}, "It runs from 2025-01-13 00:00 to 2025-01-14 06:00"),
        (M.plain().assign(time="noon"), {}, "`prices.time: {name: ...}`"),
        (M.plain(values="1,234").to_csv(index=False, sep=";"), {}, "`prices.decimal: point`"),
        (Market("2025-03-29").plain(), {}, "Set `prices.time.zone`"),
        ("time,price\n", {}, "no rows below the header"),
        (M.plain(), {"tax_rate": 20}, "such as 0.2 for 20%"),
    ],
    ids=range(15),
)
def test_a_refusal_names_the_cause_and_only_keys_that_prices_have(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        read(tmp_path, content, M.season, **keys)
    for key in re.findall(r" `([a-z_.]+)", str(raised.value).partition("For a count")[0]):
        assert key.startswith("prices.")
        assert key.split(".")[1] in PriceSettings.model_fields


@pytest.mark.parametrize("charge", [0, 8])
def test_with_only_a_peak_charge_a_kwh_costs_1_before_surcharge_and_tax(charge):
    found = tariff(PriceSettings(peak_per_kw=charge, surcharge=0.5, tax_rate=0.2), M.season)
    assert_prices(found, [1.8] * M.season.forecast_steps)
    assert not found.notes


def test_a_surcharge_alone_is_no_tariff():
    with pytest.raises(InputError, match="either `schedule` or `file`"):
        validate(PriceSettings, {"surcharge": 0.1})
