"""Weather files in which the temperature tells the time, so that any drift shows."""

import codecs
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools, solarposition

from building.driving import follow, simulator
from gotl.building.households import people_on
from gotl.config.dates import SeasonSettings
from gotl.core.errors import InputError
from gotl.readers.weather import epw
from gotl.readers.weather.epw import read_epw
from gotl.readers.weather.season import write_season
from gotl.readers.weather.shipped import epw_file, source_file

HEAD = """LOCATION,Mühlheim,-,AUT,test,0,{latitude},14.3,1.0,260
DESIGN CONDITIONS,0
TYPICAL/EXTREME PERIODS,0
GROUND TEMPERATURES,0
HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0
COMMENTS 1,an "odd quote
COMMENTS 2,
DATA PERIODS,1,1,Data,Sunday,1/1,12/31
"""
REST = "-20,70,98000,9999,9999,280,{sun},0,{sun},999999,999999,999999,9999,180,2,5,5,9999,99999,9"
TWO_DAYS = SeasonSettings(start="11-01", end="11-02")


def clock_c(day, hour):
    """Rises by 0.01 K an hour and 0.24 K a day, and falls back every 40 days."""
    return round((date(2000, day.month, day.day).toordinal() % 40 * 24 + hour) / 100, 4)


def text(first, days, rows_per_hour=1, year=lambda day: day.year, skip=(), latitude=48.3):
    rows = []
    for day in (date.fromisoformat(first) + timedelta(n) for n in range(days)):
        for place in range(1, 24 * rows_per_hour + 1) if f"{day:%m-%d}" not in skip else ():
            hour, minute = divmod(place * 60 // rows_per_hour - 1, 60)
            sun = (minute + 1) * (hour == 11)
            rows.append(
                f"{year(day)},{day.month},{day.day},{hour + 1},{minute + 1},?9?9,"
                f"{clock_c(day, place / rows_per_hour)},{REST.format(sun=sun)},"
                "999999999,999,0.999,999,99,999,999,99\n"
            )
    return HEAD.format(latitude=latitude) + "".join(rows)


CLEAN = text("2022-11-01", 3)


def saved(folder, content):
    (folder / "in.epw").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / "in.epw"


def fitted(folder, content, season=TWO_DAYS):
    """The season, its notes, and what another reader finds in the file that EnergyPlus gets."""
    found, notes = write_season(read_epw(saved(folder, content)), season, 30, folder / "out.epw")
    table, _ = iotools.read_epw(folder / "out.epw")
    return found, notes, table.set_index(["month", "day", "hour"]).sort_index()


def with_field(content, field, value, lines):
    rows = [line.split(",") for line in content.splitlines()]
    for line in lines:
        rows[line - 1][field - 1] = value
    return "\n".join(map(",".join, rows))


@pytest.mark.parametrize(
    ("content", "season", "first", "weather_days"),
    [
        pytest.param(text("2022-12-30", 6), ("12-31", "01-02"), "2022-12-31", None, id="new year"),
        pytest.param(text("2024-02-27", 6), ("02-28", "03-01"), "2024-02-28", None, id="leap day"),
        pytest.param(
            text("2024-02-27", 6, skip=["02-29"]),
            ("02-28", "03-01"),
            "2024-02-28",
            ["2024-02-28", "2024-02-28", "2024-03-01"],
            id="leap year without it",
        ),
        pytest.param(
            text("2000-02-27", 6, year=lambda day: 1980 + 4 * day.month),
            ("02-28", "03-01"),
            "2009-02-28",
            None,
            id="months from different years, with a leap day",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            text("2021-07-01", 3, rows_per_hour=4, latitude=-41),
            ("07-01", "07-02"),
            "2021-07-01",
            None,
            id="southern and sub-hourly",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_the_plant_has_each_hours_weather_and_each_days_people(
    tmp_path, content, season, first, weather_days
):
    dates = SeasonSettings(start=season[0], end=season[1])
    house = simulator({"weather": saved(tmp_path, content)}, dates)
    found = house.layout.season
    assert found.start == datetime.fromisoformat(first)
    days = [found.start.date() + timedelta(day) for day in range(found.days)]
    assert f"{days[-1]:%m-%d}" == season[1]
    table = follow(house, [0] * found.steps)
    # A step's mean is that of its two zone steps, each of which has the weather of its end.
    hours = np.arange(48) / 2 + 0.375
    given = map(date.fromisoformat, weather_days) if weather_days else days
    expected = np.array([[clock_c(day, hour) for hour in hours] for day in given])
    outdoor_c, solar_w = (table[n].to_numpy().reshape(-1, 48) for n in ("outdoor_c", "solar_w"))
    assert outdoor_c[:, 2:] == pytest.approx(expected[:, 2:], abs=1e-4)
    assert set(solar_w.argmax(axis=1)) <= {22, 23}  # from 11:00 to 12:00
    assert table.presence.tolist() == [n[1] > 0 for d in days for n in people_on("family", 0, d)]


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(CLEAN.encode("latin-1"), id="Latin-1"),
        pytest.param(codecs.BOM_UTF8 + CLEAN.encode(), id="byte-order mark"),
        pytest.param(CLEAN.encode("utf-16"), id="UTF-16"),
        pytest.param(CLEAN.replace("\n", "\r\n"), id="CRLF"),
        pytest.param(CLEAN.replace("\n", "\r"), id="CR"),
        pytest.param(CLEAN.replace("\n", ",,,\n\n") + "\x1a", id="padding"),
        pytest.param(CLEAN.replace(",60,?", ",0,?"), id="minute 0"),
        pytest.param(CLEAN.replace("2022,11,", "2022.0,11.0,"), id="dates as floats"),
        pytest.param(CLEAN.replace(",", ";").replace(".", ","), id="spreadsheet"),
        pytest.param(CLEAN.replace("Mühlheim", '"Mühlheim, Inn"'), id="comma in the name"),
        pytest.param(CLEAN + CLEAN.splitlines()[-1], id="repeated row"),
        pytest.param(CLEAN.replace(",999999999,999,0.999,999,99,999,999,99", ""), id="short rows"),
    ],
)
def test_an_ordinary_file_gives_the_same_weather_as_a_clean_one(tmp_path, content):
    clean, found = read_epw(saved(tmp_path, CLEAN)), read_epw(saved(tmp_path, content))
    assert (found.site[1:], list(found.days)) == ((48.3, 14.3, 1, 260), list(clean.days))
    assert found.site.name.startswith("Mühlheim")
    np.testing.assert_array_equal(list(found.days.values()), list(clean.days.values()))


def test_sub_hourly_radiation_is_averaged(tmp_path):
    _, notes, table = fitted(tmp_path, text("2022-11-01", 2, rows_per_hour=4))
    assert table.dhi[11, 1, 12] == np.mean([15, 30, 45, 60])
    assert "4 rows an hour" in notes[0]


def test_missing_values_are_bridged_or_assumed_and_reported(tmp_path):
    content = with_field(CLEAN, 7, "99.9", range(12, 18))
    content = with_field(content, 10, "999999", range(9, 81))
    content = with_field(content, 16, "9999", [*range(27, 39)])  # a whole night
    _, notes, table = fitted(tmp_path, content)
    assert table.temp_air[11, 1].tolist() == pytest.approx(
        [clock_c(date(2022, 11, 1), hour) for hour in range(1, 25)]
    )
    assert (set(table.atmospheric_pressure), table.dhi[11, 2, 1]) == ({101325}, 0)
    assert notes == [
        "in.epw lacks the dry-bulb temperature in 6 of the season's hours; it is interpolated.",
        "in.epw has no pressure; 101325 is assumed.",
    ]


def test_a_southern_summer_is_warned_of(tmp_path):
    _, notes, _ = fitted(tmp_path, text("2022-11-01", 2, latitude=-41), SeasonSettings(days=2))
    assert notes[0].startswith("Warning: in.epw is from the southern hemisphere")


@pytest.mark.parametrize(("year", "expected"), [(None, 2020), (2022, 2022)])
def test_of_several_winters_the_first_or_the_chosen_one_is_taken(tmp_path, year, expected):
    content = text("2020-11-01", 2) + with_field(CLEAN, 8, "-7", range(9, 81))[len(HEAD) - 6 :]
    season, _, table = fitted(tmp_path, content, TWO_DAYS.model_copy(update={"year": year}))
    assert (season.start.year, table.temp_dew[11, 1, 1]) == (expected, -7 if year else -20)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text("2022-11-02", 4), "covers 2 November 2022 to 5 November 2022, but the season runs"),
        (with_field(CLEAN, 7, "99.9", range(12, 19)), "for 7 hours from 1 November 03:00"),
        (with_field(CLEAN, 7, "275.1", range(9, 81)), "outside -70 to 70, for 48 hours"),
        (with_field(CLEAN, 7, "warm", [10]), "line 10: field 7: found 'warm'"),
        (with_field(CLEAN, 4, "0", [9]), "line 9: .*Hours run from 1 to 24"),
        (with_field(CLEAN, 4, "1", [10]), "lines 9 and 10 give different weather"),
        (with_field(CLEAN, 7, "north", [1]), "line 1: .*latitude, longitude"),
        (CLEAN[:-100], "line 80: found 12 fields"),
        (HEAD.format(latitude=1), "no rows of weather"),
        ("", "the file is empty"),
        ("time,outdoor", "is not an EPW file"),
        ("PK\x03\x04", "is a zip archive"),
    ],
    ids=range(12),
)
def test_an_unusable_file_is_refused_with_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"in\.epw: .*{message}"):
        fitted(tmp_path, content)


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.epw").open("wb") as file:
        file.truncate(epw.MAX_BYTES + 1)
    with pytest.raises(InputError, match="at most 100,000,000"):
        read_epw(tmp_path / "huge.epw")


def test_the_alpine_weather_keeps_the_weather_services_values_with_a_beam_normal_to_the_sun():
    table, site = iotools.read_epw(epw_file("alpine-foreland"))
    lines = source_file("alpine-foreland").read_text(encoding="utf-8").splitlines()[-8760:]
    air_c, direct, diffuse = np.loadtxt(lines, usecols=(8, 13, 14), unpack=True)
    assert "Linz" not in site["city"]
    assert table.temp_air.tolist() == air_c.tolist()
    middles = table.index + pd.Timedelta("30min")
    sun = solarposition.get_solarposition(middles, site["latitude"], site["longitude"])
    beam = table.dni.to_numpy() * np.cos(np.radians(sun.zenith.to_numpy())).clip(0)
    assert (beam + table.dhi).to_numpy() == pytest.approx(table.ghi.to_numpy(), abs=15)
    assert table.ghi.sum() == pytest.approx((direct + diffuse).sum())
    assert beam.sum() == pytest.approx(direct.sum(), rel=0.01)
    # The day's radiation is centred on the sun's noon, so the hours are not shifted.
    assert np.average(sun.azimuth, weights=table.ghi) == pytest.approx(180, abs=2)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ESP_CT_Talar", "ESP_Granada", "PRT_Lisboa"])
def test_outside_files_keep_their_weather(outside_data, tmp_path, name):
    [path] = (outside_data / "weather").glob(f"{name}*.epw")
    season, _, table = fitted(tmp_path, path.read_bytes(), SeasonSettings())
    theirs = pd.read_csv(path, skiprows=8, header=None, encoding="latin-1")
    assert season.steps == 7248
    np.testing.assert_allclose(table[["temp_air", "dni", "dhi"]], theirs[[6, 14, 15]])


@pytest.mark.parametrize(
    "location",
    [
        "Linz,-,AUT,test,110100,48.2,14.3,1.0,3,Cfb",
        "Linz,-,AUT,test,0,48.2,14.3,1.0,3,2,0",
        "Linz, Airport,-,AUT,test,0,48.2,14.3,1.0,3",
        "Linz, Airport,-,AUT,test,000000,48.2,14.3,1.0,3,Cfb,2020",
    ],
)
def test_the_site_is_found_among_further_fields(tmp_path, location):
    content = f"LOCATION,{location}\n" + CLEAN.partition("\n")[2]
    assert read_epw(saved(tmp_path, content)).site[1:] == (48.2, 14.3, 1, 3)
