import pandas as pd
import pytest

from gotl.core.errors import InputError
from readers.logs.log_forms import assert_same, by_step, measured, read

# A zone, its standard offset in hours, and the day before its clocks change.
CHANGES = [
    ("Europe/Vienna", 1, "2024-03-30"),
    ("Europe/Vienna", 1, "2024-10-26"),
    ("America/New_York", -5, "2024-03-09"),
    ("America/New_York", -5, "2024-11-02"),
    ("Australia/Sydney", 10, "2024-04-06"),
    ("Australia/Sydney", 10, "2024-10-05"),
]
each_change = pytest.mark.parametrize(("zone", "offset_h", "start"), CHANGES)


def local(rows, zone, offset_h):
    return (rows.time - pd.Timedelta(hours=offset_h)).dt.tz_localize("UTC").dt.tz_convert(zone)


@each_change
@pytest.mark.parametrize("form", ["wall clock", "newest first", "offsets", "UTC", "bare UTC"])
def test_both_clock_changes_leave_standard_time_unbroken(tmp_path, zone, offset_h, start, form):
    rows = measured(start)
    aware = local(rows, zone, offset_h)
    stamps = {
        "offsets": aware,
        "UTC": aware.dt.tz_convert("UTC"),
        "bare UTC": aware.dt.tz_convert(None),
    }
    written = rows.assign(time=stamps.get(form, aware.dt.tz_localize(None)))
    written = written[::-1] if form == "newest first" else written
    found = read(tmp_path, written, time={"zone": zone, "utc": form == "bare UTC"})
    assert_same(found.table, by_step(rows))


@each_change
def test_a_clock_change_with_no_zone_asks_for_one(tmp_path, zone, offset_h, start):
    rows = measured(start)
    with pytest.raises(InputError, match=r"as when the clocks change. Set `time\.zone`"):
        read(tmp_path, rows.assign(time=local(rows, zone, offset_h).dt.tz_localize(None)))


def test_offsets_alone_are_enough(tmp_path):
    rows = measured("2024-10-26")
    assert_same(
        read(tmp_path, rows.assign(time=local(rows, "Europe/Vienna", 1))).table, by_step(rows)
    )


def test_a_logger_that_ignores_summer_time_is_told_from_one_that_follows_it(tmp_path):
    rows = measured("2024-03-30")
    with pytest.raises(InputError, match="2024-03-31 02:00 does not exist in Europe/Vienna"):
        read(tmp_path, rows, time={"zone": "Europe/Vienna"})
    assert_same(read(tmp_path, rows, time={"zone": "+01:00"}).table, by_step(rows))
    assert_same(read(tmp_path, rows).table, by_step(rows))


def test_a_repeated_hour_in_shuffled_rows_is_dropped_and_not_guessed(tmp_path):
    rows = measured("2024-10-26")
    written = rows.assign(time=local(rows, "Europe/Vienna", 1).dt.tz_localize(None))
    found = read(tmp_path, written.sample(frac=1, random_state=0), time={"zone": "Europe/Vienna"})
    known = found.table.dropna()
    assert len(known) == len(found.table) - 4
    assert_same(known, by_step(rows).loc[known.index])
    assert "Dropped 12 rows" in found.notes[0]
