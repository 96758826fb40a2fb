"""The OpenAPI document as a page to read."""

import json
from typing import Any

from starlette.responses import HTMLResponse

from gotl.service.pages import render

_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def page(spec: dict[str, Any]) -> HTMLResponse:
    return render("reference.html", spec=spec, limits=_limits, as_json=_as_json)


def _as_json(value: object, indent: int | None = None) -> str:
    return json.dumps(value, indent=indent, ensure_ascii=False)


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
