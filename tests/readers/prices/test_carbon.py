"""Every publisher's file gives the same intensities, and none is taken for money."""

import json
import re
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from gotl.config.base import validate
from gotl.config.prices import CarbonSettings, PriceSettings
from gotl.core.errors import InputError
from gotl.core.timeline import Season
from gotl.simulation.carbon import season_carbon
from gotl.simulation.prices import season_prices

SEASON = Season(datetime(2025, 1, 13), 2)
HOURS = pd.date_range(SEASON.start, periods=48, freq="1h")
G_KWH = np.random.default_rng(0).integers(30, 700, 48).astype(float)
LB_MWH = (G_KWH / 0.45359237).round(6)
EUR_MWH = np.arange(48.0) + 50
ISO, UTC = "%Y-%m-%dT%H:%M:%S", {"time": {"zone": "UTC"}}


def table(heading="intensity", values=G_KWH, **more):
    return pd.DataFrame({"time": HOURS, heading: values} | more)


def write(folder, content):
    text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    (folder / "c.csv").write_text(text, encoding="utf-8")


def carbon(folder, content, **keys):
    write(folder, content)
    return season_carbon(validate(CarbonSettings, {"file": "c.csv"} | keys, "", folder), SEASON)


def prices(folder, content, **keys):
    write(folder, content)
    return season_prices(validate(PriceSettings, {"file": "c.csv"} | keys, "", folder), SEASON)


def assert_hourly(found, expected):
    assert len(found) == SEASON.forecast_steps
    np.testing.assert_allclose(found[: SEASON.steps], np.repeat(expected, 2), atol=1e-5)


def electricity_maps(life_cycle="Life cycle", share="Carbon-free energy percentage (CFE%)"):
    return pd.DataFrame(
        {
            "Datetime (UTC)": HOURS,
            "Country": "Portugal",
            "Zone id": "PT",
            "Carbon intensity gCO₂eq/kWh (direct)": G_KWH - 25,
            f"Carbon intensity gCO₂eq/kWh ({life_cycle})": G_KWH,
            share: 61.25,
            "Renewable energy percentage (RE%)": 55.5,
            "Data source": "entsoe.eu",
            "Data estimated": False,
            "Data estimation method": None,
        }
    )


NESO = pd.DataFrame(
    {
        "Datetime (UTC)": HOURS.strftime("%Y-%m-%dT%H:%MZ"),
        "Actual Carbon Intensity (gCO2/kWh)": G_KWH,
        "Forecast Carbon Intensity (gCO2/kWh)": G_KWH + 9,
        "Index": "moderate",
    }
)
NESO_RECORDS = [
    {
        "from": f"{hour:%Y-%m-%dT%H:%MZ}",
        "to": f"{hour + HOURS.freq:%Y-%m-%dT%H:%MZ}",
        "intensity": {"forecast": value + 9, "actual": value, "index": "low"},
    }
    for hour, value in zip(HOURS, G_KWH, strict=True)
]
DANISH = {"Minutes5UTC": (HOURS - HOURS.freq).strftime(ISO), "Minutes5DK": HOURS.strftime(ISO)}
ENERGINET = pd.concat(
    pd.DataFrame(DANISH | {"PriceArea": area, "CO2Emission": values})
    for area, values in (("DK1", G_KWH), ("DK2", 80.0))
).sort_index(ascending=False)
WATTTIME = pd.DataFrame({"point_time": HOURS.strftime(f"{ISO}+00:00"), "value": LB_MWH})


def watttime(values, units):
    return json.dumps(
        {"data": WATTTIME.assign(value=values).to_dict("records"), "meta": {"units": units}}
    )


FILES = {
    "Electricity Maps": (electricity_maps(), UTC),
    "Electricity Maps, older": (electricity_maps("LCA", "Low Carbon Percentage"), UTC),
    "NESO": (NESO, {}),
    "NESO's JSON": (json.dumps({"data": NESO_RECORDS}), {}),
    "Energinet": (
        ENERGINET.to_csv(index=False, sep=";", decimal=","),
        {"where": {"PriceArea": "DK1"}},
    ),
    "Energinet's JSON": (json.dumps({"records": ENERGINET.to_dict("records")}), {"column": "DK1"}),
    "WattTime": (WATTTIME, UTC),
    "WattTime, older": (table("MOER", LB_MWH, **{"MOER version": 3.2, "frequency": 300}), {}),
    "WattTime's JSON": (watttime(LB_MWH, "lbs_co2_per_mwh"), UTC),
    "JSON in another unit": (watttime(G_KWH, "g_co2_per_kwh"), UTC),
    "no unit": (table("grid"), {}),
    "no header": (table().to_csv(index=False, header=False), {}),
    "beside the weather": (table("co2", outdoor=3.5), {}),
    "beside a room's air": (table("co2", **{"CO2 (ppm)": 600}), {}),
    "a unit in each cell": (table(values=[f"{g / 1000} kgCO2e/kWh" for g in G_KWH]), {}),
    "a column of units": (table("value", G_KWH / 1000, unit="t/MWh"), {}),
    "a row of units": (
        table(values=LB_MWH).to_csv(index=False).replace("\n", "\n,lb/MWh\n", 1),
        {},
    ),
    "a title": ("Grid mix in kg/kWh\n" + table(values=G_KWH / 1000).to_csv(index=False), {}),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_grams_per_kwh(tmp_path, name):
    content, keys = FILES[name]
    found, notes = carbon(tmp_path, content, **keys)
    assert_hourly(found, G_KWH)
    assert not [note for note in notes if note.startswith("Warning")]


@pytest.mark.parametrize(
    ("heading", "g_kwh"),
    [
        ("gCO2/kWh", 1),
        ("CO₂-Faktor [g CO₂-Äq./kWh]", 1),
        ("kg/MWh", 1),
        ("kgCO2/kWh", 1000),
        ("co2_kg_per_kwh", 1000),
        ("emissionsKgPerKwh", 1000),
        ("Emission rate (t CO2e / MWh)", 1000),
        ("lbs/MWh", 0.45359237),
        ("g/MJ", 3.6),
    ],
)
def test_a_headings_unit_is_converted_and_is_no_money(tmp_path, heading, g_kwh):
    content = table(heading, (G_KWH / g_kwh).round(7))
    assert_hourly(carbon(tmp_path, content)[0], G_KWH)
    for keys in ({}, {"column": heading}):
        with pytest.raises(InputError, match=r"`carbon\.file`"):
            prices(tmp_path, content, **keys)


@pytest.mark.parametrize("name", ["Electricity Maps", "NESO", "WattTime's JSON", "a title"])
def test_a_publishers_intensities_are_refused_as_prices(tmp_path, name):
    with pytest.raises(InputError, match=r"`carbon\.file`"):
        prices(tmp_path, FILES[name][0])


def test_a_choice_between_two_intensities_is_told_and_can_be_changed(tmp_path):
    notes = carbon(tmp_path, electricity_maps(), **UTC)[1]
    assert "set `carbon.column` to one of: 'Carbon intensity gCO₂eq/kWh (direct)'" in notes[0]
    assert_hourly(carbon(tmp_path, electricity_maps(), column="direct", **UTC)[0], G_KWH - 25)


@pytest.mark.parametrize(
    ("price", "intensity"),
    [
        ("EUR/MWh", "gCO2/kWh"),
        ("spot", "co2"),
        ("price", "grid"),
        ("Price incl. CO2 levy", "Emission rate"),
    ],
)
def test_one_file_serves_both_keys(tmp_path, price, intensity):
    content = table(intensity, **{price: EUR_MWH})
    assert_hourly(carbon(tmp_path, content)[0], G_KWH)
    assert_hourly(prices(tmp_path, content, per="MWh")[0], EUR_MWH / 1000)


def test_each_series_of_a_file_with_both_has_its_own_unit(tmp_path):
    spot = table("value", EUR_MWH, series="spot", unit="EUR/MWh")
    content = pd.concat([table("value", G_KWH / 1000, series="mix", unit="kg/kWh"), spot])
    content = content.sort_values("time")
    assert_hourly(carbon(tmp_path, content, column="mix")[0], G_KWH)
    assert_hourly(prices(tmp_path, content, column="spot")[0], EUR_MWH / 1000)


@pytest.mark.parametrize("code", [-1, 9999])
def test_a_lone_impossible_value_is_bridged_with_a_warning(tmp_path, code):
    found, notes = carbon(tmp_path, table(values=np.where(np.arange(48) == 5, code, G_KWH)))
    assert found[10] == G_KWH[4]
    assert notes[0].startswith("Warning: carbon: ") and f"{code:,} g/kWh in row 7" in notes[0]


def test_tiny_values_are_believed_with_a_warning_if_the_file_says_grams(tmp_path):
    found, (note,) = carbon(tmp_path, table("gCO2/kWh", G_KWH / 1000))
    assert_hourly(found, G_KWH / 1000)
    assert note.startswith("Warning: carbon: ") and "fits kg/kWh" in note


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (table(values=G_KWH / 1000), {}, "fits kg/kWh, but with no unit it is read in g/kWh"),
        (table(values=-G_KWH), {}, f"row 2, 'intensity': found -{G_KWH[0]:g} g/kWh"),
        (table("kgCO2/kWh"), {}, "correct the unit in its heading"),
        (table(values=[100] * 9 + [-1] * 4 + [90] * 35), {}, "first -1 g/kWh in row 11"),
        (table("EUR/MWh"), {}, "holds amounts of money"),
        (table(**{"ct/kWh": 9}), {"column": "ct/kWh"}, "holds amounts of money"),
        (table("CO2 DE", **{"CO2 FR": 40}), {}, "2 columns could hold the intensities"),
        (table("Renewable share (%)", 50), {}, "no column"),
        (table(), {"column": "intensty"}, "which `carbon.column` names. Did you mean"),
        (ENERGINET, {}, "`carbon.where: {'"),
        (pd.concat([table(), table(values=5)]), {}, "several intensities at 48 times"),
        (table(values="low"), {}, "found 'low', but each cell must hold an intensity"),
        (table().drop(range(20, 30)), {}, "`carbon.on_change: true`"),
        (table().assign(time=HOURS - pd.Timedelta(days=364)), {}, "`carbon.year: 2024`"),
        (table().assign(time="noon"), {}, "`carbon.time: {name: ...}`"),
    ],
    ids=range(15),
)
def test_a_refusal_names_the_cause_and_only_keys_of_carbon(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        carbon(tmp_path, content, **keys)
    said = str(raised.value).replace(str(tmp_path), "").partition("For a count")[0]
    assert said.startswith("carbon: ") and "price" not in said
    for key in re.findall(r" `([a-z_.]+)[:`]", said):
        assert key.removeprefix("carbon.") in CarbonSettings.model_fields.keys() - {key}


def test_a_schedule_gives_grams_and_warns_of_kilograms():
    settings = CarbonSettings(schedule={"06:00": 400, "22:00": 200}, fuels={"natural_gas": 0.2})
    found, (note,) = season_carbon(settings, SEASON)
    assert_hourly(found, np.where((HOURS.hour >= 6) & (HOURS.hour < 22), 400, 200))
    assert "`carbon.fuels.natural_gas` takes g/kWh" in note and "write 200" in note


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"price_per_kg": 0.1}, "price_per_kg: the grid's intensity is missing"),
        ({"schedule": {"00:00": -5}}, "found -5, but an intensity is from 0"),
        ({"schedule": {"00:00": 300}, "year": 2024}, "applies only to `carbon.file`"),
        ({"weekend": {"00:00": 300}}, "needs `carbon.schedule`"),
    ],
)
def test_settings_that_give_no_intensity_are_refused(keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        validate(CarbonSettings, keys)
