"""Fills in missing weather where that is safe, and refuses it where it is not."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

import numpy as np
from numpy.typing import NDArray

from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.readers.weather.epw import COLUMN, WeatherFile

MAX_GAP_H = 6

# Each field's name in messages, its plausible range, and its value if the file never gives it.
# Those with no such value drive the house, and a long gap in them is refused.
_CHECKED = {
    "dry_bulb_c": ("dry-bulb temperature", -70, 70, None),
    "direct_normal_w_m2": ("direct normal radiation", -20, 1500, None),
    "diffuse_w_m2": ("diffuse radiation", -20, 1500, None),
    "dew_point_c": ("dew point", -70, 70, 0.0),
    "humidity_percent": ("relative humidity", 0, 110, 70.0),
    "pressure_pa": ("pressure", 31_001, 120_000, 101_325.0),
    "wind_deg": ("wind direction", 0, 360, 0.0),
    "wind_m_s": ("wind speed", 0, 40, 2.5),
}


def fill_gaps(
    hours: Array, dates: Sequence[date], strict_days: int, file: WeatherFile
) -> list[str]:
    """Complete `hours`, which are those of `dates`, in place. Says what it did.

    Only the first `strict_days` are reported and refused: the rest are not part of the season.
    """
    notes = []
    for name, (label, low, high, default) in _CHECKED.items():
        values = hours[:, COLUMN[name]]
        missing = ~((values >= low) & (values <= high))
        if name.endswith("_w_m2"):
            values.clip(0, out=values)  # pyranometers read a little below 0 at night
            if missing.any():
                from gotl.readers.weather.sun import mean_cos_zenith

                night = missing & (mean_cos_zenith(file.site, dates) == 0)
                values[night], missing[night] = 0, False
        in_season = missing[: 24 * strict_days]
        first, length = _longest_run(in_season)
        if default is None and length > MAX_GAP_H:
            when = datetime.combine(dates[0], time()) + timedelta(hours=first)
            raise InputError(
                f"{file.path}: the {label} is missing, or outside {low} to {high}, for {length} "
                f"hours from {when.day} {when:%B %H:%M}. Gaps of up to {MAX_GAP_H} hours are "
                "bridged. Fill this one, or set `season` to other dates."
            )
        if missing.all():
            values[:] = default
            notes.append(f"{file.path.name} has no {label}; {default:g} is assumed.")
        elif missing.any():
            known = np.flatnonzero(~missing)
            values[missing] = np.interp(np.flatnonzero(missing), known, values[known])
            if length:
                notes.append(
                    f"{file.path.name} lacks the {label} in {in_season.sum()} of the season's "
                    "hours; it is interpolated."
                )
    return notes


def _longest_run(flags: NDArray[np.bool_]) -> tuple[int, int]:
    """The start and the length of the longest stretch of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    if not len(edges):
        return 0, 0
    lengths = edges[1::2] - edges[::2]
    return int(edges[::2][lengths.argmax()]), int(lengths.max())
