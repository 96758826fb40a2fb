"""A file of carbon intensities, as a grid operator or a data service writes it, in g/kWh a step."""

from dataclasses import replace

import numpy as np

from gotl.config.prices import MAX_INTENSITY_G_KWH, CarbonSettings
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.timeline import Season
from gotl.core.wording import WARNING, count
from gotl.readers.logs.cells import too_many
from gotl.readers.prices.emissions import IntensityUnit
from gotl.readers.prices.headings import INTENSITIES
from gotl.readers.prices.messages import in_keys_of
from gotl.readers.prices.steps import on_steps
from gotl.readers.prices.table import RateTable, read_table

_MAX_KG_KWH = 2.0


def read_carbon(carbon: CarbonSettings, season: Season) -> tuple[Array, list[str]]:
    """The g/kWh in `carbon.file` for each of `season.forecast_steps`, and notes.

    Raises `InputError` if the file cannot be understood, or does not cover the season.
    """
    with in_keys_of(carbon) as notes:
        table = read_table(carbon, INTENSITIES, IntensityUnit(), notes)
        layout = table.layout
        if layout.passed_over:
            others = ", ".join(map(repr, layout.passed_over[:5]))
            notes.append(
                f"the column {layout.column!r} is read. To read another, set `carbon.column` to "
                f"one of: {others}."
            )
        if layout.publisher and not table.written.written:
            notes.append(f"the file is taken to be {layout.publisher.name}'s, in {table.written}.")
        table, dropped = _without_impossible(table)
        notes += [WARNING + note for note in dropped] + _check_scale(table)
        try:
            g_kwh = on_steps(table, carbon, season, notes)
        except InputError as error:  # the gap may be one that was made here
            raise InputError(" ".join([str(error), *dropped])) from None
    return g_kwh, notes


def fit_only_kg(g_kwh: Array) -> bool:
    """Whether these intensities are so small that they are most likely in kg/kWh."""
    return bool(0 < np.nanmax(g_kwh, initial=0) < _MAX_KG_KWH)


def _without_impossible(table: RateTable[IntensityUnit]) -> tuple[RateTable, list[str]]:
    """A few impossible values are a feed's codes or faults. Many mean a wrong column or unit."""
    g_kwh = table.per_kwh
    if not (bad := (g_kwh < 0) | (g_kwh > MAX_INTENSITY_G_KWH)).any():
        return table, []
    found = f"{g_kwh[bad][0] * table.written.divisor:,.6g} {table.written}"
    row, known = table.rows[bad][0], int(np.isfinite(g_kwh).sum())
    rule = f"an intensity is from 0 to {MAX_INTENSITY_G_KWH:,} g/kWh"
    if bad.sum() == known or too_many(int(bad.sum()), known):
        raise InputError(
            f"{table.layout.header.origin}: row {row}, {table.layout.column!r}: found {found}, but "
            f"{rule}. {bad.sum():,} of {known:,} rows are like it. Name the right column in "
            "`carbon.column`, or correct the unit in its heading."
        )
    note = f"Dropped {count(int(bad.sum()), 'value')}, since {rule} (first {found} in row {row})."
    return replace(table, per_kwh=np.where(bad, np.nan, g_kwh)), [note]


def _check_scale(table: RateTable[IntensityUnit]) -> list[str]:
    """A grid of hydro power does emit next to nothing, so a written unit is believed."""
    numbers, layout = table.per_kwh * table.written.divisor, table.layout
    if not (fit_only_kg(table.per_kwh) and fit_only_kg(numbers)):
        return []
    found = f"{layout.column!r} has no value above {np.nanmax(numbers):.3g}, which fits kg/kWh"
    if table.written.written:
        return [f"{WARNING}{found}. The file says {table.written}, and is read in that unit."]
    raise InputError(
        f"{layout.header.origin}: {found}, but with no unit it is read in {table.written}. "
        "Write the unit in the column's heading, as in `kgCO2/kWh`."
    )
