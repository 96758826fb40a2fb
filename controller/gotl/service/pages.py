"""Renders the service's pages. They hold no scripts, and load nothing."""

import jinja2
from starlette.responses import HTMLResponse

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("gotl.service"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"


def render(template: str, **values: object) -> HTMLResponse:
    text = _TEMPLATES.get_template(template).render(values)
    return HTMLResponse(text, headers={"Content-Security-Policy": _POLICY})
