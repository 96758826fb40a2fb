"""JSON schemas as tables of keys, with their defaults, values and descriptions."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from markup import code, codes, prose, table
from pydantic import BaseModel

from gotl.service import reference

Schema = Mapping[str, Any]
Links = Mapping[str, str]  # by the name of a nested model: the Markdown that stands for it

_NOUNS = {"string": "text", "boolean": "boolean", "object": "object"}


def section(heading: str, model: type[BaseModel], links: Links) -> Iterator[str]:
    """A heading, the docstring of a model that is written in YAML, and its keys."""
    schema = model.model_json_schema()
    yield heading
    yield prose(schema["description"])
    yield keys(schema, links)


def keys(schema: Schema, links: Links, with_null: bool = False) -> str:
    """The table of an object's keys."""
    rows = (
        (
            code(key),
            "required" if key in schema.get("required", ()) else default(field),
            values(field, links, with_null),
            field["description"],
        )
        for key, field in schema["properties"].items()
    )
    return table(("Key", "Default", "Values", "Description"), rows)


def default(field: Schema) -> str:
    """A field's default. It is blank if that is nothing, or a section with defaults of its own."""
    value = field.get("default")
    return "" if value in (None, "", []) or isinstance(value, dict) else code(_flow(value))


def values(field: Schema, links: Links, with_null: bool = False) -> str:
    """What a field takes, in words. Null is named only `with_null`, and never for items."""

    def nested(inner: Schema) -> str:
        text = values(inner, links)
        return f"({text})" if " or " in text else text

    if "$ref" in field:
        return links[name_of(field)]
    if "anyOf" in field:
        options = [one for one in field["anyOf"] if one.get("type") != "null"]
        is_nullable = with_null and len(options) < len(field["anyOf"])
        return " or ".join(values(one, links) for one in options) + ", or null" * is_nullable
    if "enum" in field or "const" in field:
        return codes(field.get("enum") or [field["const"]])
    if "prefixItems" in field:
        return f"[{', '.join(map(nested, field['prefixItems']))}]"
    if "items" in field:
        return f"list{_size(field, 'maxItems')} of {nested(field['items'])}"
    if isinstance(item := field.get("additionalProperties"), Mapping) and item:
        return f"map{_size(field, 'maxProperties')} of {nested(item)}"
    if field["type"] in ("number", "integer"):
        return field["type"] + _range(field)
    return field.get("format") or _NOUNS[field["type"]] + _size(field, "maxLength", " characters")


def name_of(field: Schema) -> str:
    return field["$ref"].rpartition("/")[2]


def _size(field: Schema, key: str, unit: str = "") -> str:
    return f" (up to {field[key]}{unit})" if key in field else ""


def _range(field: Schema) -> str:
    bounds = {sign: _flow(bound) for sign, bound in reference.bounds(field).items()}
    if bounds.keys() == {"≥", "≤"}:
        return f" ({bounds['≥']} to {bounds['≤']})"
    return f" ({', '.join(f'{sign} {bound}' for sign, bound in bounds.items())})" if bounds else ""


def _flow(value: object) -> str:
    """A value as it is written on one line of YAML."""
    if isinstance(value, list):
        return f"[{', '.join(json.dumps(x) if type(x) is str else _flow(x) for x in value)}]"
    if type(value) in (int, float):
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:g}")
    return value if isinstance(value, str) else json.dumps(value)
