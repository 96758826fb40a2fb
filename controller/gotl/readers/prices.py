"""A file of prices, as one price a step."""

import numpy as np

from gotl.config.comfort import PriceSettings
from gotl.config.signal_houses import LogHouse, LogSignal
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.timeline import Season
from gotl.core.wording import count
from gotl.readers.logs.curves import held, usual_interval_s
from gotl.readers.logs.samples import read_samples
from gotl.readers.logs.stamps import stamp_text

_REACH = 2.5  # of the file's usual interval: one missing row is bridged


def read_prices(prices: PriceSettings, season: Season) -> tuple[Array, list[str]]:
    """For `season.forecast_steps`, with notes. After a file's end, its last day repeats."""
    assert prices.file
    steps = season.forecast_steps
    # A table of prices is a log of one signal, and comes in all the same forms.
    log = LogHouse.model_construct(
        log=prices.file,
        time=prices.time,
        decimal=prices.decimal,
        signals={"price": LogSignal(name=prices.column)},
    )
    try:
        samples = read_samples(log)
    except InputError as error:
        raise InputError(_in_our_keys(str(error))) from None
    series, notes = samples.series["price"], [*map(_in_our_keys, samples.notes)]
    start_s = np.datetime64(season.start, "s").astype(float)
    edges_s = start_s + 60.0 * season.step_minutes * np.arange(steps + 1)
    usual_s = usual_interval_s(series.time_s)
    values = held(series.time_s, series.values, usual_s, _REACH * usual_s).means(edges_s)
    for step in np.flatnonzero(np.isnan(values)):
        if step < season.steps:
            raise InputError(
                f"prices: {prices.file}: has no price for {stamp_text(edges_s[step])}. It runs "
                f"from {stamp_text(series.time_s[0])} to {stamp_text(series.time_s[-1])}. "
                "Fill the gap, or set `season.year`, `season.start` and `season.end` to its dates."
            )
        values[step] = values[step - 1440 // season.step_minutes]
    exact = held(series.time_s, series.values, usual_s, usual_s).means(edges_s)[: season.steps]
    if bridged := int(np.isnan(exact).sum()):
        notes.append(f"prices: {count(bridged, 'step')} without a price got the one before.")
    return values / (1000 if prices.per == "MWh" else 1), notes


def _in_our_keys(message: str) -> str:
    message = message.replace("signals.price.name", "prices.column")
    return "prices: " + message.replace("`time", "`prices.time").replace(
        "`decimal", "`prices.decimal"
    )
