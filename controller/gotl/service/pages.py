"""Renders the service's pages. They hold no scripts, load nothing, and link only relatively."""

import jinja2
from starlette.responses import HTMLResponse

from gotl.service import owners_words

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("gotl.service"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"fault": owners_words.fault, "sentence": owners_words.sentence}


def render(template: str, **values: object) -> HTMLResponse:
    return HTMLResponse(_TEMPLATES.get_template(template).render(values))
