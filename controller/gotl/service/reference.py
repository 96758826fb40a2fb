"""The OpenAPI document as a page to read."""

import json
from collections.abc import Mapping
from typing import Any

from starlette.responses import HTMLResponse

from gotl.service import examples
from gotl.service.pages import render

_SIGNS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_UNBOUNDED = 1e30  # bounds from here on only keep numbers finite


def page(spec: dict[str, Any]) -> HTMLResponse:
    """The page `/docs`, for the OpenAPI document `spec`."""
    return render(
        "reference.html",
        spec=spec,
        operations=operations(spec),
        limits=_limits,
        as_json=_as_json,
        examples=examples,
    )


def operations(spec: dict[str, Any]) -> list[tuple[str, str, dict[str, Any]]]:
    """Each operation with its path and method, in an order in which their examples succeed."""
    found = [
        (path, method, operation)
        for path, methods in spec["paths"].items()
        for method, operation in methods.items()
    ]
    return sorted(found, key=lambda one: one[1] == "delete")


def bounds(schema: Mapping[str, Any]) -> dict[str, float]:
    """The limits of a number in its JSON `schema`, by their signs, as in `{"≥": 0}`."""
    return {
        sign: schema[key]
        for key, sign in _SIGNS.items()
        if abs(schema.get(key, _UNBOUNDED)) < _UNBOUNDED
    }


def _as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _limits(schema: dict[str, Any]) -> str:
    parts = [f"{sign} {bound:g}" for sign, bound in bounds(schema).items()]
    if "maxItems" in schema:
        parts.append(f"at most {schema['maxItems']}")
    if "pattern" in schema:
        parts.append(schema["pattern"])
    return f" ({', '.join(parts)})" if parts else ""
