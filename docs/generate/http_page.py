"""The service's requests and their fields, from its OpenAPI document."""

import contextlib
import tempfile
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import schemas
import settings_page
from markup import code, codes, fenced, link, prose, table
from schemas import Links, Schema

from gotl.live.store import Store
from gotl.service import examples, reference
from gotl.service.app import make_app

_INTRO = """
# HTTP API

These are the requests of [`gotl serve`](commands.md#gotl-serve). A running service shows the same
at `/docs`, and has the OpenAPI document at `/openapi.json`.

- Bodies and answers are JSON. Send `Content-Type: application/json`.
- If the service has a token, every request but `/health` needs `Authorization: Bearer TOKEN`.
- `{id}` is the id of a house, which you choose: up to 64 letters, digits, `_`, `.` and `-`,
  starting with a letter or a digit.
- In the examples, `$GOTL` is the service's address, such as `http://127.0.0.1:8000`. They can be
  run from top to bottom, and set up, overwrite and delete a house named `example`.
"""
_ERRORS = {
    "400": "The body is not JSON.",
    "401": "The token is missing or wrong.",
    "403": "The request comes from another site's web page, or names a foreign `Host` although the "
    "service has no token.",
    "404": "There is no such house or path.",
    "405": "The path does not take this method.",
    "409": "The request conflicts with what is stored, or the service is full.",
    "413": "The body is too large.",
    "415": "The body is not declared as `application/json`.",
    "422": "A field is wrong.",
    "500": "What is stored of this house is damaged.",
    "507": "The disk is full or failed. Send the request again when there is room.",
}
# The parts of a model file. Callers pass them on whole, so they get no table.
_MODEL_PARTS = {"ModelData": "model file", "FinalData": "object", "InputData": "object"}
_SETTINGS = "ControllerSettings"
_EXAMPLE_WIDTH = 80


def document() -> dict[str, Any]:
    """The OpenAPI document of a service that has a token."""
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Store(Path(folder))) as store:
        return make_app(store, token="token", max_houses=1).openapi()


def blocks() -> Iterator[str]:
    spec = document()
    types, operations = spec["components"]["schemas"], reference.operations(spec)
    elsewhere = [*_MODEL_PARTS, *_references(types[_SETTINGS])]
    links = {name: link(name, name) for name in types} | _MODEL_PARTS
    yield _INTRO
    yield "## Requests"
    yield table(
        ("Request", "Description"),
        (
            (link(code(title := f"{method.upper()} {path}"), title), _first_sentence(operation))
            for path, method, operation in operations
        ),
    )
    for path, method, operation in operations:
        yield f"### {code(f'{method.upper()} {path}')}"
        yield prose(operation["description"])
        yield "\n".join(f"- {fact}" for fact in _facts(operation, links))
        yield fenced(examples.command(spec, path, method, _EXAMPLE_WIDTH), "sh")
    yield "## Errors"
    yield f"A refused request changes nothing, and its answer is a {links['Problem']}."
    yield table(("Status", "Meaning"), _ERRORS.items())

    # An import sends back what an export answered, so its types count as those of answers.
    sent = [
        one.get("requestBody") for *_, one in operations if one["operationId"] != "import_house"
    ]
    bodies = _reached(sent, types, elsewhere)
    answers = _reached([one["responses"] for *_, one in operations], types, [*elsewhere, *bodies])
    yield "## Request bodies"
    for name in bodies:
        if name == _SETTINGS:
            yield from _type(name, types[name], _shared_settings(types))
        else:
            yield from _type(name, types[name], schemas.keys(types[name], links, with_null=True))
    yield "## Answers"
    for name in answers:
        yield from _type(name, types[name], _fields(types[name], links))


def _shared_settings(types: Mapping[str, Schema]) -> str:
    """A link for each key that a house shares with a config, and which parts of it it takes."""
    sections, items = settings_page.sections(), []
    for key, field in types[_SETTINGS]["properties"].items():
        item = link(code(key), key if key in sections else "Top level", "settings.md")
        for own in (types[name]["properties"] for name in _references(field)):
            if own.keys() != sections[key].model_fields.keys():
                item += f", with only {codes(own)}"
        items.append(f"- {item}")
    return "\n".join(items)


def _first_sentence(operation: Mapping[str, Any]) -> str:
    return operation["description"].partition(".")[0] + "."


def _facts(operation: Mapping[str, Any], links: Links) -> Iterator[str]:
    for one in operation.get("parameters", ()):
        if one["in"] == "query":
            yield (
                f"**Query** {code(one['name'])}, {schemas.values(one['schema'], links)}: "
                f"{one['description']} Default: {schemas.default(one['schema'])}."
            )
    for name in _references(operation.get("requestBody")):
        yield f"**Body:** {links[name]}"
    responses = dict(sorted(operation["responses"].items()))
    for status in (status for status in responses if status.startswith("2")):
        response = responses[status]
        content = [links[name] for name in _references(response)]
        shown = ", ".join(content) or codes(response.get("content", ())) or "no content"
        yield f"**Answer {status}:** {shown}" + (", if the house is new" * (status == "201"))
    if refusals := [status for status in responses if not status.startswith("2")]:
        yield f"**{link('Errors', 'Errors')}:** {', '.join(refusals)}"


def _type(name: str, schema: Schema, fields: str) -> Iterator[str]:
    yield f"### {name}"
    yield prose(schema["description"])
    yield fields
    for example in schema.get("examples", ())[1:]:  # the request shows the first
        yield fenced(examples.laid_out(example, width=_EXAMPLE_WIDTH), "json")


def _fields(schema: Schema, links: Links) -> str:
    rows = (
        (code(key), schemas.values(field, links, with_null=True), field["description"])
        for key, field in schema["properties"].items()
    )
    return table(("Key", "Values", "Description"), rows)


def _references(part: object) -> Iterator[str]:
    """The names of the types that a part of the document refers to."""
    if isinstance(part, dict) and "$ref" in part:
        yield schemas.name_of(part)
    elif isinstance(part, dict | list):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from _references(inner)


def _reached(part: object, types: Mapping[str, Schema], skipped: Collection[str]) -> list[str]:
    """The types that `part` leads to, each followed by those inside it."""
    found: list[str] = []
    for name in _references(part):
        if name not in (known := [*skipped, *found]):
            found += [name, *_reached(types[name], types, [*known, name])]
    return found
