"""The exports of databases and loggers give the same as a plain table."""

import re

import numpy as np
import pandas as pd
import pytest

from gotl.core.errors import InputError
from readers.logs.log_forms import (
    ENTITIES,
    SIGNALS,
    VIENNA,
    assert_same,
    by_step,
    history,
    measured,
    read,
)

ROWS = measured()
UTC = ROWS.time - pd.Timedelta("1h")
ISO = UTC.dt.strftime("%Y-%m-%dT%H:%M:%SZ")
SECONDS = (UTC - pd.Timestamp(0)) // pd.Timedelta("1s")
DAYS = (ROWS.time - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")
LONG = ROWS.assign(time=ISO).melt("time", var_name="sensor")
BY_PLACE = {
    "room": {"column": 2, "unit": "degC"},
    "heating": {"column": 3},
    "outdoor": {"column": 4, "unit": "degC"},
}
SPREADSHEET = {"name": "time", "clock": "part", "unit": "d", "start": "1899-12-30"}


def csv(rows=ROWS, **options):
    return rows.to_csv(index=False, **options)


def spaced(header=True):
    return ROWS.to_string(index=False, header=header) + "\n"


def interval(form, between):
    end = ROWS.time + pd.Timedelta("10min")
    return ROWS.assign(time=ROWS.time.dt.strftime(form[0]) + between + end.dt.strftime(form[-1]))


def influx(tags):
    """Annotated CSV, with a table and a header for each series."""
    tables = []
    for number, (name, rows) in enumerate(LONG.groupby("sensor", sort=False)):
        cells = {"": "", "result": "", "table": number, "_start": ISO[0], "_stop": ISO[431]}
        cells |= {"_time": rows.time, "_value": rows.value} | tags(name)
        notes = "".join(f"#{kind}{',x' * (len(cells) - 1)}\n" for kind in ("group", "datatype"))
        tables.append(notes + csv(pd.DataFrame(cells)))
    return "\n".join(tables)


DMY = "%d.%m.%Y %H:%M"
FORMS = {
    "no header": (csv(header=False), {"signals": BY_PLACE}),
    "no header, and decimal commas": (
        csv(header=False, sep=";", decimal=","),
        {"signals": BY_PLACE},
    ),
    "no header, below a title": ("Logger 7\n\n" + csv(header=False), {"signals": BY_PLACE}),
    "no header, and Unix time": (
        csv(ROWS.assign(time=SECONDS), header=False),
        {"signals": BY_PLACE, "time": VIENNA},
    ),
    "no header, and no time": (
        csv(ROWS[["valve", "Ti", "valve", "Ta"]], header=False),
        {"signals": BY_PLACE, "time": {"step": "10min", "start": "2024-01-12"}},
    ),
    "no header, and spaces": (
        spaced(header=False),
        {"signals": {k: s | {"column": s["column"] + 1} for k, s in BY_PLACE.items()}},
    ),
    "places, although there is a header": (csv(), {"signals": BY_PLACE}),
    "a place among names": (csv(), {"signals": {"heating": {"column": 3}}}),
    "no header, and a stamp between spaces as one column": (
        spaced(header=False),
        {"signals": BY_PLACE},
    ),
    "aligned, with spaces in the names": (
        ROWS.rename(columns={"Ti": "Room air"}).to_string(index=False, col_space=12),
        {"signals": {"room": {"name": "Room air", "unit": "degC"}}},
    ),
    "negatives in brackets": (ROWS.assign(Ta=[f"({-c})" if c < 0 else c for c in ROWS.Ta]), {}),
    "aligned with spaces": (spaced(), {}),
    "spaces, below a comment": ("# Ti and Ta of my house\n# " + spaced(), {}),
    "spaces and quotes": (csv(sep=" "), {}),
    "nanoseconds": (ROWS.assign(time=SECONDS * 10**9), {"time": VIENNA}),
    "microseconds": (ROWS.assign(time=SECONDS * 10**6), {"time": VIENNA | {"unit": "us"}}),
    "milliseconds": (ROWS.assign(time=SECONDS * 1000), {"time": VIENNA}),
    "nine decimals": (csv(date_format="%Y-%m-%dT%H:%M:%S.000000001"), {}),
    "a day and its fraction": (ROWS.assign(time=DAYS // 1, part=DAYS % 1), {"time": SPREADSHEET}),
    "a day and its clock": (
        ROWS.assign(time=DAYS // 1, part=ROWS.time.dt.time),
        {"time": SPREADSHEET},
    ),
    "a date and its fraction": (
        csv(ROWS.assign(time=ROWS.time.dt.date, part=(DAYS % 1).round(7)), sep=";", decimal=","),
        {"time": {"clock": "part"}},
    ),
    "from - to": (interval([DMY], " - "), {}),
    "from - to, with a format": (interval([DMY], " - "), {"time": {"format": DMY}}),
    "from-to, with one date": (interval([DMY, "%H:%M"], "-"), {}),
    "an ISO interval": (interval(["%Y-%m-%dT%H:%M+01:00"], "/"), {}),
    "from and to apart": (ROWS.rename(columns={"time": "From"}).assign(To=ROWS.time), {}),
    "UTC in the header": (
        ROWS.assign(time=UTC).rename(columns={"time": "Time (UTC)"}),
        {"time": VIENNA},
    ),
    "a zone in each stamp": (csv(date_format="%Y-%m-%d %H:%M:%S CET"), {}),
    "JSON": (ROWS.assign(time=ISO).to_json(orient="records"), {"time": VIENNA}),
    "a row for each series": (LONG, {"time": VIENNA}),
    "series under any headings": (LONG.set_axis(["t", "what", "x"], axis=1), {"time": VIENNA}),
    "series with no header": (csv(LONG, header=False), {"time": VIENNA}),
    "spaces above tabs": (csv(sep="\t").replace("\t", " ", 3), {}),
    "series that take turns": (LONG.sort_values("time").reset_index(), {"time": VIENNA}),
    "Grafana's series": (
        csv(
            LONG[["sensor", "time", "value"]].set_axis(["Series", "Time", "Value"], axis=1), sep=";"
        ),
        {"time": VIENNA},
    ),
    "series with a column of units": (
        LONG.assign(
            value=LONG.value.mask(LONG.sensor == "Ta", LONG.value + 273.15),
            unit=LONG.sensor.map({"Ti": "°C", "Ta": "K", "valve": ""}),
        ),
        {"time": VIENNA},
    ),
    "InfluxDB 2": (
        influx(lambda name: {"_field": name, "_measurement": "house"}),
        {"time": VIENNA},
    ),
    "InfluxDB 2, with other tags in each table": (
        influx(lambda name: {"_field": "value", "_measurement": "house", f"{name}_tag": name}),
        {"time": VIENNA},
    ),
    "InfluxDB 1": (
        pd.DataFrame({"name": "house", "tags": "id=" + LONG.sensor}).assign(
            time=np.tile(SECONDS * 10**9, 3), value=LONG.value
        ),
        {"time": VIENNA},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_export_gives_the_same_as_a_plain_table(tmp_path, form):
    content, keys = FORMS[form]
    assert_same(read(tmp_path, content, **keys).table, by_step(ROWS))


@pytest.mark.parametrize("heading", ["Time (CET/CEST)", "Time (CET)", "time Europe/Vienna"])
@pytest.mark.parametrize("start", ["2024-03-30", "2024-07-13", "2024-10-26"])
def test_a_zone_named_in_the_header_counts(tmp_path, heading, start):
    rows = measured(start)
    wall = rows.time.dt.tz_localize("+01:00").dt.tz_convert("Europe/Vienna").dt.tz_localize(None)
    written = rows.assign(time=wall).rename(columns={"time": heading})
    assert_same(read(tmp_path, written).table, by_step(rows))


@pytest.mark.parametrize(
    ("start", "time"), [("2024-03-30", {}), ("2024-07-13", {"zone": "+01:00"})]
)
def test_cet_may_also_head_a_clock_that_never_changes(tmp_path, start, time):
    rows = measured(start)
    written = rows.rename(columns={"time": "Time (CET)"})
    assert_same(read(tmp_path, written, time=time).table, by_step(rows))


def test_two_sensors_under_one_name_are_not_mixed(tmp_path):
    attic = LONG.assign(room="attic", value=LONG.value - 3, time=LONG.time.str[:-3] + "30Z")
    rows = pd.concat([LONG.assign(room="den"), attic[attic.sensor == "Ti"]]).sort_values("time")
    with pytest.raises(InputError, match=r"`signals.room.where: {'room': '(den|attic)'}`"):
        read(tmp_path, rows, time=VIENNA)
    room = {"room": SIGNALS["room"] | {"where": {"room": "den"}}}
    assert_same(read(tmp_path, rows, room, time=VIENNA).table, by_step(ROWS))


def test_every_hvac_action_is_known_and_another_word_is_named(tmp_path):
    export = history(ROWS, thermostat=True).reset_index(drop=True)
    for word, others in {
        "heating": ["heating", "preheating"],
        "idle": ["idle", "off", "cooling", "drying", "fan", "defrosting"],
    }.items():
        rows = export.hvac_action == word
        export.loc[rows, "hvac_action"] = np.resize(others, rows.sum())
    signals = ENTITIES | {"heating": {"name": "climate.room", "attribute": "hvac_action"}}
    found = read(tmp_path, export, signals, time=VIENNA)
    assert_same(found.table, by_step(ROWS)[:-1])
    assert not found.notes
    export.loc[len(export) - 9, "hvac_action"] = "boost"
    assert "not a number: 'boost'" in read(tmp_path, export, signals, time=VIENNA).notes[0]


# The file, the settings, what the message says, and what it must not advise.
REFUSED = {
    "no header": (csv(header=False), {}, "`signals.room.column: 2`", None),
    "too few columns": (
        csv(header=False),
        {"signals": BY_PLACE | {"heating": {"column": 9}}},
        "9 columns",
        None,
    ),
    "a wrong series": (LONG, {"signals": {"heating": "vale"}}, "Did you mean 'valve'", None),
    "a wrong unit of time": (
        ROWS.assign(time=SECONDS * 10**9),
        {"time": {"name": "time", "unit": "s"}},
        "change `time.unit` from s to ns",
        "time.format",
    ),
    "a clock that is none": (
        ROWS.assign(time=DAYS // 1, part="x"),
        {"time": SPREADSHEET},
        "fraction of a day",
        "1899",
    ),
    "a format of both halves": (
        interval([DMY], " - "),
        {"time": {"format": f"{DMY} - {DMY}"}},
        "describe only the first half",
        "group",
    ),
    "a format with a wrong code": (
        ROWS,
        {"time": {"format": "%Q ("}},
        "is not a time format",
        "directive",
    ),
    "a format that does not fit": (
        ROWS,
        {"time": {"format": DMY}},
        "do not have the form",
        "time.format",
    ),
    "a unit in the cells alone": (
        ROWS.assign(valve="4 kW"),
        {},
        "set `signals.heating.unit`",
        "states",
    ),
    "another kind of unit": (ROWS.assign(Ti="4 kW"), {}, "cannot be turned into degC", "states"),
    "an interval, said to be an end": (
        interval([DMY], " - "),
        {"stamped": "end"},
        "Leave out",
        None,
    ),
    "XML": ('<?xml version="1.0"?><a/>', {}, "is XML", None),
    "damaged JSON": ('{"data": [{"time": 1', {}, "damaged JSON", None),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_message_advises_only_what_could_help(tmp_path, case):
    content, keys, advice, useless = REFUSED[case]
    with pytest.raises(InputError, match=re.escape(advice)) as raised:
        read(tmp_path, content, **keys)
    assert not useless or useless not in str(raised.value).replace(str(tmp_path), "")
