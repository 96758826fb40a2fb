"""Converts the German weather service's test reference year 2010 for Mühldorf am Inn to EPW."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np

from gotl.config.dates import TYPICAL_YEAR
from gotl.core.signals import Array
from gotl.readers.weather.epw import COLUMN, FIELDS, Day, Site, write_epw
from gotl.readers.weather.sun import mean_cos_zenith

MUEHLDORF = Site("Muehldorf am Inn (DWD TRY 2010 region 13)", 48.283, 12.5, 1.0, 405.0)
_LOWEST_SUN = np.sin(np.radians(3))
_CLEAREST_BEAM_W_M2 = 1050.0


def convert(source: Path, out: Path) -> None:
    names, rows = source.read_text(encoding="utf-8").split("***")
    columns = np.loadtxt(rows.splitlines()[1:], unpack=True)
    dwd = dict(zip(names.splitlines()[-1].split(), columns, strict=True))
    dates = [date(TYPICAL_YEAR, 1, 1) + timedelta(days) for days in range(365)]
    cos_zenith = mean_cos_zenith(MUEHLDORF, dates)
    # The source's radiation is centred on its stamp, and EPW's is a mean over the hour before.
    direct, diffuse = ((dwd[name] + np.roll(dwd[name], 1)) / 2 for name in ("B", "D"))
    # The source's direct radiation is on the horizontal. Dividing by a low sun's cosine blows up,
    # so what the beam cannot carry counts as diffuse, and the global sum is kept.
    beam = np.where(cos_zenith > _LOWEST_SUN, direct / cos_zenith.clip(_LOWEST_SUN), 0)
    beam = beam.clip(0, _CLEAREST_BEAM_W_M2)
    cloud_tenths = np.round(dwd["N"].clip(0, 8) * 10 / 8)  # 9 eighths is a sky hidden by fog
    table = np.full((len(beam), len(FIELDS)), np.nan)
    for name, values in {
        "dry_bulb_c": dwd["t"],
        "dew_point_c": _dew_point_c(dwd["t"], dwd["RF"]),
        "humidity_percent": dwd["RF"],
        "pressure_pa": 100 * dwd["p"],
        "infrared_w_m2": dwd["A"],
        "global_w_m2": direct + diffuse,
        "direct_normal_w_m2": beam,
        "diffuse_w_m2": direct + diffuse - beam * cos_zenith,
        "wind_deg": np.where(dwd["WR"] > 360, 0, dwd["WR"]),  # 999 is a variable wind
        "wind_m_s": dwd["WG"],
        "cloud_tenths": cloud_tenths,
        "opaque_cloud_tenths": cloud_tenths,
    }.items():
        table[:, COLUMN[name]] = np.round(values, 1)
    days = [Day(day.year, day.month, day.day) for day in dates]
    write_epw(out, MUEHLDORF, zip(days, table.reshape(365, 24, -1), strict=True), {})


def _dew_point_c(air_c: Array, humidity_percent: Array) -> Array:
    """The Magnus formula over water."""
    gamma = np.log(humidity_percent / 100) + 17.62 * air_c / (243.12 + air_c)
    return 243.12 * gamma / (17.62 - gamma)
