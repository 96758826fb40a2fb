"""The OpenAPI document as a page to read."""

import json
from typing import Any

from starlette.responses import HTMLResponse

from gotl.service import examples
from gotl.service.pages import render

_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def page(spec: dict[str, Any]) -> HTMLResponse:
    operations = [
        (path, method, operation)
        for path, methods in spec["paths"].items()
        for method, operation in methods.items()
    ]
    operations.sort(key=lambda one: one[1] == "delete")  # so that the examples run in their order
    return render(
        "reference.html",
        spec=spec,
        operations=operations,
        limits=_limits,
        as_json=_as_json,
        examples=examples,
    )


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
