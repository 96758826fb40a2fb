"""The sun's height, hour by hour."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from pvlib import solarposition

from gotl.core.signals import Array
from gotl.readers.weather.epw import Site


def mean_cos_zenith(site: Site, days: Sequence[date]) -> Array:
    """For each hour of these days in standard time; 0 while the sun is down."""
    minutes = np.arange(5, 1440, 10) - round(60 * site.utc_offset_h)
    times = np.array(days, "datetime64[m]")[:, None] + minutes.astype("timedelta64[m]")
    index = pd.DatetimeIndex(times.ravel().astype("datetime64[ns]"), tz="UTC")
    zenith_deg = solarposition.ephemeris(index, site.latitude_deg, site.longitude_deg)["zenith"]
    return np.cos(np.radians(zenith_deg.to_numpy())).clip(0).reshape(-1, 6).mean(axis=1)
