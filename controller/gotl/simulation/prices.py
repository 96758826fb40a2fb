"""The price of a kWh in each step of a season."""

import numpy as np

from gotl.config.comfort import PriceSettings
from gotl.control.daily import by_time_of_day
from gotl.core.signals import Array
from gotl.core.timeline import Season


def season_prices(prices: PriceSettings | None, season: Season) -> tuple[Array, list[str]]:
    """For `season.forecast_steps`, with notes. After a file's end, its last day repeats."""
    steps = season.forecast_steps
    if prices is None:
        return np.ones(steps), []
    if prices.file is None:
        start, minutes = season.start, season.step_minutes
        return by_time_of_day(prices.schedule, prices.weekend, start, steps, minutes), []
    from gotl.readers.prices import read_prices

    return read_prices(prices, season)
