"""The OpenAPI document as a page to read."""

import json
from typing import Any

from starlette.responses import HTMLResponse

from gotl.service import examples
from gotl.service.pages import render

_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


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


def _as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _limits(schema: dict[str, Any]) -> str:
    parts = [
        f"{sign} {schema[key]:g}"
        for key, sign in _BOUNDS.items()
        if abs(schema.get(key, 1e30)) < 1e30
    ]
    if "maxItems" in schema:
        parts.append(f"at most {schema['maxItems']}")
    if "pattern" in schema:
        parts.append(schema["pattern"])
    return f" ({', '.join(parts)})" if parts else ""
