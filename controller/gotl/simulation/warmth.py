"""Recognises a season that says little about heating: one without heat, or one that is too warm."""

from collections.abc import Sequence

import pandas as pd

from gotl.simulation.figures import error_k

NO_HEAT = (
    "No heat was needed: the controlled rooms stayed warm without it. Choose a colder season or "
    "place to compare controllers."
)
TOO_WARM = (
    "Most of the comfort error comes from rooms that were too warm without being heated, and gotl "
    "does not cool."
)
_NONE_KWH = 0.1  # a day, in all these rooms
_IDLE = 0.002  # the mean share of full output, where the heat is not measured
_COLD_SHARE = 0.01  # of the occupied steps; with more, the heat was needed and withheld
_UNHEATED_FOR = "24h"  # until then, warmth may stem from the heating
_NOTICED_K2 = 0.25


def notes(tables: Sequence[pd.DataFrame]) -> list[str]:
    """What is to be said of the controlled zones, from their ledgers."""
    return [NO_HEAT] * needed_no_heat(tables) + [TOO_WARM] * _error_is_warmth(tables)


def needed_no_heat(tables: Sequence[pd.DataFrame]) -> bool:
    """Whether these zones took next to no heat, and were warm enough all the same."""
    rows = pd.concat(tables)
    if (rows["cold_k"][rows["presence"] >= 0.5] > 0).mean() > _COLD_SHARE:
        return False
    if rows["heat_kwh"].isna().any():
        return bool(rows["heating"].mean() < _IDLE)
    return bool(rows["heat_kwh"].clip(lower=0).sum() < _NONE_KWH * rows.index.floor("D").nunique())


def _error_is_warmth(tables: Sequence[pd.DataFrame]) -> bool:
    """Whether warmth after a day without heat is most of a comfort error that matters."""
    rows = pd.concat([table.assign(idle=_is_idle(table)) for table in tables])
    rows = rows[rows["presence"] >= 0.5]
    errors_k = error_k(rows)
    warmth_k2 = ((errors_k.clip(lower=0) * rows["idle"]) ** 2).mean()
    return bool(warmth_k2 > max((errors_k**2).mean() / 2, _NOTICED_K2))


def _is_idle(table: pd.DataFrame) -> pd.Series:
    if table["heat_kwh"].isna().any():
        return table["heating"].rolling(_UNHEATED_FOR).mean() < _IDLE
    return table["heat_kwh"].rolling(_UNHEATED_FOR).sum() < _NONE_KWH
