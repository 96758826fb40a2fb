"""A made-up winter of day-ahead prices, which is the same each time.

Its figures follow the German market's (ENTSO-E) from November 2023 to March 2024, and from November
2024 to 17 February 2025. Run by itself, it prints them in this order:

    €/MWh     Mean   Deviation of the days' means   Mean of a day's highest less its lowest
    2023/24     72   30                              64
    2024/25    117   52                             111
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

# With these fees and this tax, the mean is the flat price of the config `heat-pump`: 0.30 a kWh.
RETAIL = {"per": "MWh", "surcharge": 0.16, "tax_rate": 0.19}
_MEAN, _WEEKEND = 91.0, -22.0
_BY_HOUR = (-18, -22, -25, -27, -26, -21, -9, 10, 20, 13, 4, -1)
_BY_HOUR += (-5, -7, -2, 10, 22, 38, 37, 25, 8, -2, -5, -15)
_WIND, _WIND_H = 40.0, 36.0  # how far the level wanders, and how slowly
_BY_CHANCE = 6.0  # of each hour alone
_SHAPE_SPREAD = 0.45  # of the logarithm of a day's factor on its shape


def day_ahead() -> pd.Series:
    """€/MWh by the hour, for the default season and the day that its last plans see."""
    hours = pd.date_range("2009-11-01", "2010-04-03", freq="h", inclusive="left", name="time")
    rng, kept = np.random.default_rng(0), np.exp(-2 / _WIND_H)
    wind = lfilter([1], [1, -2 * kept, kept**2], rng.standard_normal(len(hours)))
    factors = rng.lognormal(-(_SHAPE_SPREAD**2) / 2, _SHAPE_SPREAD, len(hours) // 24)
    prices = _WIND * wind / wind.std() + np.outer(factors, _BY_HOUR).ravel()
    prices += _WEEKEND * (hours.day_of_week >= 5) + rng.normal(0, _BY_CHANCE, len(hours))
    return pd.Series(prices - prices.mean() + _MEAN, hours, name="price").round(2)


def tariff(folder: Path) -> dict[str, object]:
    """A config's `prices`, whose file is written to `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    day_ahead().to_csv(file := folder / "day-ahead.csv")
    return {"file": str(file.resolve()), **RETAIL}


if __name__ == "__main__":
    days = day_ahead().resample("D")
    print(
        f"{days.mean().mean():.0f}, {days.mean().std():.0f}, {(days.max() - days.min()).mean():.0f}"
    )
