"""What a sheet has besides its table changes nothing, however far away it stands."""

import io
import re
import zipfile
from datetime import datetime

import pytest

from gotl.config.base import validate
from gotl.config.prices import PriceSettings
from gotl.core.errors import InputError
from gotl.core.timeline import Season
from gotl.readers.logs.files import grids
from gotl.simulation.prices import tariff
from readers.logs.log_forms import assert_same, by_step, measured, read

ROWS = measured(days=1)
SHEET = "xl/worksheets/sheet1.xml"


def workbook(rows, pattern="^", replacement="", **options):
    """A workbook of `rows`, with a change in its sheet's XML."""
    clean, changed = io.BytesIO(), io.BytesIO()
    rows.to_excel(clean, index=False, **options)
    with zipfile.ZipFile(clean) as old, zipfile.ZipFile(changed, "w") as new:
        sheet, count = re.subn(pattern, replacement, old.read(SHEET).decode())
        assert count
        for name in old.namelist():
            new.writestr(name, sheet if name == SHEET else old.read(name))
    return changed.getvalue()


def in_column_xfd(rest):
    return r'(<row r="(\d+)".*?)</row>', rf'\1<c r="XFD\2" {rest}</c></row>'


def dimension(ref):
    return "<dimension [^>]*>", f'<dimension ref="{ref}"/>'


LAST_ROW = '<row r="1048576"><c r="XFD1048576" s="1"/></row></sheetData>'
LIKE_CLEAN = {
    "formatted cells in the last column": in_column_xfd('s="1">'),
    "spaces there": in_column_xfd('t="inlineStr"><is><t xml:space="preserve"> </t></is>'),
    "formulas there that give no text": in_column_xfd('t="str"><f>""</f><v></v>'),
    "a formatted cell in the last row": ("</sheetData>", LAST_ROW),
    "a stated size that is too large": dimension("A1:XFD1048576"),
    "a stated size that is too small": dimension("A1"),
    "a stated size that starts too late": dimension("C9:D12"),
    "no stated size": ("<dimension [^>]*>", ""),
}


def cells(path, content):
    path.write_bytes(content)
    with grids(path, None) as (grid,):
        return list(grid.rows())


@pytest.mark.parametrize("change", LIKE_CLEAN)
def test_a_sheet_has_the_cells_of_the_clean_one(tmp_path, change):
    rows, path = ROWS[:5], tmp_path / "log.xlsx"
    assert cells(path, workbook(rows, *LIKE_CLEAN[change])) == cells(path, workbook(rows))


def test_empty_rows_and_cells_inside_a_table_keep_their_places(tmp_path):
    found = cells(tmp_path / "log.xlsx", workbook(ROWS[["valve"]][:1], startrow=2, startcol=1))
    assert found == [[], [], ["", "valve"], ["", "1"]]


NOTES = (
    r'(<row r="([2-9]|\d\d+)".*?)</row>',
    r'\1<c r="XFD\2" t="inlineStr"><is><t>note</t></is></c></row>',
)


@pytest.mark.parametrize("change", [in_column_xfd('s="1">'), NOTES], ids=["formats", "notes"])
def test_a_log_and_prices_are_read_beside_far_cells(tmp_path, change):
    assert_same(read(tmp_path, workbook(ROWS, *change)).table, by_step(ROWS))
    hourly = ROWS[::6].assign(price=[0.2 + hour / 100 for hour in range(24)])[["time", "price"]]
    (tmp_path / "prices.xlsx").write_bytes(workbook(hourly, *change))
    prices = validate(PriceSettings, {"file": "prices.xlsx"}, folder=tmp_path)
    found = tariff(prices, Season(datetime(2024, 1, 12), 1))
    assert found.per_kwh[:48:2] == pytest.approx(hourly["price"].tolist())


def test_a_table_that_starts_too_far_down_is_refused_with_the_cause(tmp_path):
    with pytest.raises(InputError, match="starts below row 101"):
        read(tmp_path, workbook(ROWS[:3], startrow=5000))
