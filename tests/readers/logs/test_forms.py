"""An ordinary file gives the same result as a clean one; an ambiguous one names its setting."""

import io

import openpyxl
import pandas as pd
import pytest

from gotl.core.errors import InputError
from readers.logs.log_forms import assert_same, by_step, measured, read

ROWS = measured()
CLEAN = ROWS.to_csv(index=False)
HEADER, *LINES = CLEAN.splitlines(keepends=True)


def csv(rows=ROWS, **options):
    return rows.to_csv(index=False, **options)


def workbook(*sheets, title_rows=0):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        for number, rows in enumerate(sheets, 1):
            rows.to_excel(writer, sheet_name=f"S{number}", index=False, startrow=title_rows)
    return file.getvalue()


def temperatures(unit):
    return {
        "signals": {"room": {"name": "Ti", "unit": unit}, "outdoor": {"name": "Ta", "unit": unit}}
    }


APART = ROWS.assign(time=ROWS.time.dt.date, clock=ROWS.time.dt.time)
EARLY = measured("2024-01-02")
FORMS = {
    "clean": (CLEAN, {}),
    "CRLF and a byte-order mark": (CLEAN.replace("\n", "\r\n").encode("utf-8-sig"), {}),
    "UTF-16 with tabs": (csv(sep="\t").encode("utf-16"), {}),
    "Latin-1": (
        CLEAN.replace("Ti", "Küche °C").encode("latin-1"),
        {"signals": {"room": {"name": "Küche °C", "unit": "°C"}}},
    ),
    "semicolons and decimal commas": (csv(sep=";", decimal=","), {}),
    "quoted decimal commas": (csv(decimal=","), {}),
    "Excel's separator line": ("sep=;\n" + csv(sep=";"), {}),
    "title rows": ("Export of house 7\nfrom 12.01.2024,,\n\n" + CLEAN, {}),
    "a row of units": (HEADER + "-,°C,0/1,°C\n" + "".join(LINES), {}),
    "a row of totals": (CLEAN + "Total,9000,200,-800\n", {}),
    "a header repeated": (HEADER + "".join(LINES[:99]) + HEADER + "".join(LINES[99:]), {}),
    "empty rows and columns": (CLEAN.replace("\n", ",,\n\n"), {}),
    "blanks and another case": (CLEAN.replace(",", " , ").upper(), {}),
    "newest first": (ROWS[::-1], {}),
    "shuffled": (ROWS.sample(frac=1, random_state=0), {}),
    "duplicate rows": (pd.concat([ROWS, ROWS[50:200]]), {}),
    "kelvin": (ROWS.assign(Ti=ROWS.Ti + 273.15, Ta=ROWS.Ta + 273.15), temperatures("K")),
    "Fahrenheit": (ROWS.assign(Ti=ROWS.Ti * 1.8 + 32, Ta=ROWS.Ta * 1.8 + 32), temperatures("°F")),
    "units in the cells": (ROWS.assign(Ti=ROWS.Ti.astype(str) + " °C"), {}),
    "a typographic minus": (ROWS.assign(Ta=ROWS.Ta.astype(str).str.replace("-", "−")), {}),
    "on and off": (ROWS.assign(valve=ROWS.valve.map({0: "off", 1: "On"})), {}),
    "words of its own": (
        ROWS.assign(valve=ROWS.valve.map({0: "Aus", 1: "Ein"})),
        {"signals": {"heating": {"name": "valve", "states": {"aus": 0, "ein": 1}}}},
    ),
    "per cent": (ROWS.assign(valve=(100 * ROWS.valve).astype(str) + "%"), {}),
    "thousands": (ROWS.assign(valve=ROWS.valve.map({0: "0", 1: "4,500"})), {}),
    "ISO with T": (csv(date_format="%Y-%m-%dT%H:%M:%S.000"), {}),
    "an offset": (csv(date_format="%Y-%m-%d %H:%M+01:00"), {}),
    "dots": (csv(date_format="%d.%m.%Y %H:%M"), {}),
    "day first": (csv(date_format="%d/%m/%Y %H:%M"), {}),
    "month first, with AM and PM": (csv(date_format="%m/%d/%Y %I:%M %p"), {}),
    "named months": (csv(date_format="%a, %d %b %Y %H:%M"), {}),
    "a format": (csv(date_format="%Y%m%d%H%M"), {"time": {"name": "time", "format": "%Y%m%d%H%M"}}),
    "date and time apart": (APART, {"time": {"name": "time", "clock": "clock"}}),
    "Unix time": (
        ROWS.assign(time=(ROWS.time - pd.Timestamp(0)).dt.total_seconds() - 3600),
        {"time": {"name": "time", "unit": "s", "zone": "Europe/Vienna"}},
    ),
    "no time column": (
        ROWS.drop(columns="time"),
        {"time": {"step": "10min", "start": "2024-01-12"}},
    ),
    "no time column, and a row of units": (
        csv(ROWS.drop(columns="time")).replace("\n", "\n-,-,-\n", 1),
        {"time": {"step": "10min", "start": "2024-01-12"}},
    ),
    "an unnamed time column": (CLEAN.removeprefix("time"), {}),
    "a workbook": (workbook(ROWS), {}),
    "a workbook's second sheet, lower down": (workbook(ROWS[["time"]], ROWS, title_rows=3), {}),
    "a workbook with date and time apart": (
        workbook(APART),
        {"time": {"name": "time", "clock": "clock"}},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_gives_the_same_as_a_clean_one(tmp_path, form):
    content, keys = FORMS[form]
    assert_same(read(tmp_path, content, **keys).table, by_step(ROWS))


# Each with the message, and the setting that then gives these rows.
AMBIGUOUS = {
    "day against month": (
        csv(EARLY, date_format="%d/%m/%Y %H:%M"),
        r"row 2: '02/01/2024' can be read day-first or month-first.*time\.order",
        {"time": {"order": "day-first"}},
        EARLY,
    ),
    "a decimal mark against thousands": (
        csv(ROWS.assign(Ti=21.125, Ta=ROWS.Ta.round().astype(int)), sep=";", decimal=","),
        "the mark in '21,125' could be a decimal mark or a thousands separator.*decimal: comma",
        {"decimal": "comma"},
        ROWS.assign(Ti=21.125, Ta=ROWS.Ta.round()),
    ),
    "two sheets": (workbook(EARLY, ROWS), "'S1' and 'S2' both.*sheet:", {"sheet": "S2"}, ROWS),
    "two columns of dates": (
        ROWS.assign(exported=ROWS.time.max()),
        "dates in 'time' and 'exported'.*time: {name",
        {"time": "time"},
        ROWS,
    ),
    "two values at each time": (
        pd.concat([ROWS, ROWS.assign(Ti=ROWS.Ti + 1)]),
        "several values at 432 times.*`duplicates`",
        {"duplicates": "first"},
        ROWS,
    ),
    "a spreadsheet's day numbers": (
        ROWS.assign(time=(ROWS.time - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")),
        "unit: d, start: 1899-12-30",
        {"time": {"name": "time", "unit": "d", "start": "1899-12-30"}},
        ROWS,
    ),
    "no time of day": (APART, r"time\.clock", {"time": {"clock": "clock"}}, ROWS),
    "kelvin called Celsius": (
        ROWS.assign(Ti=ROWS.Ti + 273.15),
        r"signals\.room\.unit: K",
        {"signals": {"room": {"name": "Ti", "unit": "K"}}},
        ROWS,
    ),
}


@pytest.mark.parametrize("form", AMBIGUOUS)
def test_an_ambiguous_file_names_the_setting_that_settles_it(tmp_path, form):
    content, message, keys, rows = AMBIGUOUS[form]
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
    assert_same(read(tmp_path, content, **keys).table, by_step(rows))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        (HEADER, "no rows below the header"),
        (b"\xd0\xcf\x11\xe0\0\0", "Save it as CSV or xlsx"),
        (workbook(ROWS)[:2000], "is not an xlsx workbook, or is damaged"),
        (CLEAN.replace("Ti", "T_i"), "no column 'Ti'.*Did you mean 'T_i'"),
        (CLEAN.replace("Ta", "Ti"), "columns 2 and 4 are both called 'Ti'"),
        (CLEAN.replace(".", ","), "row 2 has 6 cells, but the header has 4"),
        (CLEAN.replace("2024-01-13 10:00", '"2024-01-13 10:00'), "line 206: .*quotation mark"),
        (ROWS.assign(valve="eco"), r"'eco' is not a number.*signals\.heating\.states"),
        (ROWS.assign(Ta=None), "'Ta'.*holds no values"),
        (ROWS.assign(valve=ROWS.valve.cumsum()), r"only ever rises.*signals\.heating\.meter"),
        (ROWS[::36], "a value every 6 h"),
        (CLEAN + "1970-01-01 00:00:00,20,0,0\n", r"\(row 434\).*`since` and `until`"),
    ],
    ids=range(13),
)
def test_an_unusable_file_is_refused_with_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"log\.csv.*{message}"):
        read(tmp_path, content)


def test_a_workbooks_error_cells_are_gaps(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook(ROWS)))
    book.active["B3"] = "#N/A"
    book.save(tmp_path / "log.csv")
    found = read(tmp_path, None)
    assert_same(found.table, by_step(ROWS))
    assert "room: dropped 1 value: marked as unavailable (first in row 3)." in found.notes
