"""Time zones as headers and stamps name them, such as `MTU (CET/CEST)`, and their offsets."""

import re
import zoneinfo
from datetime import tzinfo

import numpy as np
import pandas as pd

from gotl.core.signals import Array

CHANGE_MONTHS = (3, 4, 9, 10, 11)
# The names of standard and of summer time, standard time's offset in hours, and a zone with both.
_ZONES = (
    ("CET", "CEST", 1, "Europe/Berlin"),
    ("MEZ", "MESZ", 1, "Europe/Berlin"),
    ("EET", "EEST", 2, "Europe/Helsinki"),
    ("WET", "WEST", 0, "Europe/Lisbon"),
    ("GMT", "BST", 0, "Europe/London"),
    ("EST", "EDT", -5, "America/New_York"),
    ("CST", "CDT", -6, "America/Chicago"),
    ("MST", "MDT", -7, "America/Denver"),
    ("PST", "PDT", -8, "America/Los_Angeles"),
    ("AEST", "AEDT", 10, "Australia/Sydney"),
)
OFFSETS_H = {"UTC": 0} | {
    name: hours + summer for *names, hours, _ in _ZONES for summer, name in enumerate(names)
}
# Power exchanges write these for the wall clock, in summer too.
_ALL_YEAR = ("CET", "EET", "WET")
_IANA = re.compile(r"\b(?:Europe|America|Asia|Africa|Australia|Pacific|Atlantic)/[A-Za-z_]+")


def zone_of_labels(text: str) -> str | None:
    """The zone whose abbreviation, in capitals, is a word of `text`. UTC is no place: None."""
    words = set(re.findall(r"(?<![A-Z])[A-Z]{3,4}(?![A-Za-z])", text)) - {"GMT"}
    for standard, summer, hours, zone in _ZONES:
        if summer in words or (standard in words and standard in _ALL_YEAR):
            return zone
        if standard in words:
            return f"{hours:+03}:00"
    return None


def zone_of_heading(name: str) -> str | None:
    """The zone that a column's name gives, in the form that `time.zone` takes, or None."""
    if (place := _IANA.search(name)) and place[0] in zoneinfo.available_timezones():
        return place[0]
    if zone := zone_of_labels(
        re.sub(r"(?i)(?<![a-z])ces?t(?![a-z])", lambda m: m[0].upper(), name)
    ):
        return zone
    utc = re.search(
        r"(?:UTC|GMT|(?<![a-z])(?:utc|gmt)(?![a-z])) ?([-+](?:1[0-4]|0?\d)(?::?[0-5]\d)?)?", name
    )
    return f"UTC{utc[1] or ''}" if utc else None


def both_offsets(clock: Array, zone: tzinfo) -> tuple[Array, Array]:
    """A wall clock's offsets in autumn's first and second pass; NaN in spring's skipped hour."""
    quarters, places = np.unique(clock // 900 * 900, return_inverse=True)
    walls = pd.DatetimeIndex(quarters.astype("datetime64[s]"))
    one, other = (
        (walls - local.tz_convert(None)).total_seconds().to_numpy()[places]
        for summer in (True, False)
        for local in [walls.tz_localize(zone, np.full(len(walls), summer), nonexistent="NaT")]
    )
    return np.maximum(one, other), np.minimum(one, other)
