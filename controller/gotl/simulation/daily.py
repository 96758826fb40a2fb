"""A season's figures, day by day."""

from collections.abc import Mapping

import pandas as pd

from gotl.config.run import RunConfig
from gotl.plants.base import Layout
from gotl.simulation.accounts import Ledgers
from gotl.simulation.figures import error_k, totals_of
from gotl.simulation.loop import DecisionLog, guarded_steps


def daily(
    layout: Layout, tables: Ledgers, decided: Mapping[str, DecisionLog], config: RunConfig
) -> pd.DataFrame:
    """A row for each day. The columns mean what those keys of `figures` do."""
    main, step_h = tables[layout.zones[0].name], layout.season.step_h
    house = pd.concat(tables.values())
    controlled = pd.concat([tables[zone] for zone in decided])
    occupied = controlled[controlled["presence"] >= 0.5]

    def total(values: pd.Series) -> pd.Series:
        return values.resample("D").sum(min_count=1)

    columns = {"outdoor_c": main["outdoor_c"].resample("D").mean()}
    for name in totals_of(layout, config):
        columns[name] = total(main[name])
        if layout.whole_house:
            columns[f"house_{name}"] = total(house[name])
    columns |= {
        "comfort_mse_k2": (error_k(occupied) ** 2).resample("D").mean(),
        "too_cold_kh": total(controlled["cold_k"] * (controlled["presence"] >= 0.5)) * step_h,
        "objective": total(controlled["objective"]),
        "fallback_hours": total(pd.Series(guarded_steps(decided) * step_h, main.index)),
    }
    days = pd.DataFrame(columns)
    if burn_in := config.season.burn_in_days:
        days["scored"] = [day >= burn_in for day in range(len(days))]
    days.insert(0, "date", pd.DatetimeIndex(days.index).strftime("%Y-%m-%d"))
    return days.reset_index(drop=True)
