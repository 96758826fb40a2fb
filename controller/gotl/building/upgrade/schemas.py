"""What each version of EnergyPlus takes as input, from the schemas that idfkit carries."""

import functools
import re
from dataclasses import dataclass
from typing import Any

import idfkit

Version = tuple[int, int]
Spec = dict[str, Any]  # the JSON schema of one field

TARGET: Version = (25, 2)  # what the conversions write
RELEASES = {release[:2]: release for release in idfkit.ENERGYPLUS_VERSIONS}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_AUTOMATIC = ("autosize", "autocalculate")


@dataclass(frozen=True)
class Kind:
    """A type of object. Its fields are in the order of IDF, and without the object's name."""

    name: str
    named: bool
    fields: dict[str, Spec]
    group: str | None  # the key of its list of repeating fields
    group_fields: dict[str, Spec]

    def default(self, key: str) -> Any:
        return self.fields.get(key, {}).get("default")


Schema = dict[str, Kind]  # by type in upper case


@functools.lru_cache(maxsize=2)
def schema_of(version: Version) -> Schema:
    """The types of object of a version in `RELEASES`."""
    source = idfkit.get_schema(RELEASES[version])
    return {
        name.upper(): _kind(name, source.get_object_schema(name) or {})
        for name in source.object_types
    }


def _kind(name: str, source: dict[str, Any]) -> Kind:
    specs = next(iter(source["patternProperties"].values())).get("properties", {})
    layout, named = source["legacy_idd"], "name" in source
    group = layout.get("extension")
    repeating = specs[group]["items"]["properties"] if group else {}
    return Kind(
        name,
        named,
        {key: specs.get(key, {}) for key in layout["fields"][named:]},
        group,
        {key: repeating.get(key, {}) for key in layout.get("extensibles", ())},
    )


def choices(spec: Spec) -> dict[str, str]:
    """The words that a field takes, by their lower case. Empty if it takes any, or none."""
    options = [option for branch in spec.get("anyOf", [spec]) for option in branch.get("enum", ())]
    return {option.lower(): option for option in options if isinstance(option, str) and option}


def typed(value: Any, spec: Spec) -> Any:
    """A value as epJSON has it in a field: as a number, as text, or in a choice's spelling.

    Returns None if the field cannot hold the value.
    """
    types = {branch.get("type") for branch in spec.get("anyOf", [spec])}
    numeric, words = bool(types & {"number", "integer"}), choices(spec)
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return None
    if numeric and (not isinstance(value, str) or _NUMBER.fullmatch(value)):
        number = float(str(value).lower().replace("d", "e"))
        return int(number) if number.is_integer() and abs(number) < 2**31 else number
    text = str(value)
    if numeric and text.lower() in _AUTOMATIC:  # EnergyPlus takes either word for the other
        text = next((word for word in words if word in _AUTOMATIC), text)
    if words:
        return words.get(text.lower())
    return None if numeric and "string" not in types else text
