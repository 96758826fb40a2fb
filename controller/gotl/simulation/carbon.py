"""The carbon intensity of a bought kWh in each step of a season."""

import numpy as np

from gotl.config.prices import CarbonSettings
from gotl.control.daily import by_time_of_day
from gotl.core.signals import Array
from gotl.core.timeline import Season
from gotl.core.wording import WARNING


def season_carbon(carbon: CarbonSettings, season: Season) -> tuple[Array, list[str]]:
    """The g/kWh of a schedule or a file in each of `season.forecast_steps`, and notes.

    Raises `InputError` if a file cannot be understood, or does not cover the season.
    """
    from gotl.readers.prices.carbon import fit_only_kg, read_carbon

    if carbon.file:
        g_kwh, notes = read_carbon(carbon, season)
    else:
        steps, minutes = season.forecast_steps, season.step_minutes
        g_kwh = by_time_of_day(carbon.schedule, carbon.weekend, season.start, steps, minutes)
        notes = []
    written = {"schedule": [*carbon.schedule.values()], "weekend": [*carbon.weekend.values()]}
    written |= {f"fuels.{fuel}": [value] for fuel, value in carbon.fuels.items()}
    notes += [
        f"{WARNING}carbon: `carbon.{key}` takes g/kWh, but its {max(values):g} looks like kg/kWh. "
        f"If so, write {1000 * max(values):g}."
        for key, values in written.items()
        if fit_only_kg(np.array(values, float))
    ]
    return g_kwh, notes
