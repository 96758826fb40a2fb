"""The generated reference pages against the code, and the descriptions that they are made of."""

import ast
import contextlib
import http
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import gotl
from gotl.cli.commands import app
from gotl.config.run import RunConfig
from gotl.learning.transfer import model_format
from gotl.live.store import Store
from gotl.service.app import make_app

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "docs" / "reference"


def undescribed(schemas):
    """The names of these JSON schemas, and of their fields, that have no description."""
    return [
        place
        for name, schema in schemas.items()
        for place, part in [
            (name, schema),
            *((f"{name}.{key}", field) for key, field in schema["properties"].items()),
        ]
        if not part.get("description")
    ]


def test_the_committed_pages_are_those_that_the_code_gives(tmp_path):
    subprocess.run([sys.executable, ROOT / "docs" / "generate", tmp_path], check=True)
    pages = {page.name: page.read_bytes() for page in tmp_path.iterdir()}
    stale = [name for name, text in pages.items() if (REFERENCE / name).read_bytes() != text]
    assert len(pages) == 5
    assert not stale, f"Out of date in docs/reference: {', '.join(stale)}. Run `make docs`."


def test_every_setting_and_every_key_of_a_house_file_has_a_description():
    schema = RunConfig.model_json_schema()
    nested = schema["$defs"]
    assert {"MpcSettings", "LogSignal", "ZonePoints"} <= nested.keys()
    assert not undescribed({"RunConfig": schema, **nested})


def test_every_environment_variable_that_the_code_reads_is_listed():
    files = [*(ROOT / "controller").rglob("*.py"), *(ROOT / "fmu").glob("*.c")]
    code = "".join(file.read_text(encoding="utf-8") for file in files)
    names = set(re.findall(r'"(GOTL_[A-Z_]+)"', code))
    page = (REFERENCE / "settings.md").read_text(encoding="utf-8")
    assert "GOTL_CACHE" in names
    assert not [name for name in names if f"| `{name}` |" not in page]


def test_the_listed_http_errors_are_those_that_the_service_names():
    files = (ROOT / "controller" / "gotl" / "service").glob("*.py")
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_bytes()))]
    numbers = {str(node.value) for node in nodes if isinstance(node, ast.Constant)}
    page = (REFERENCE / "http.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"^\| (\d{3}) \|", page, re.MULTILINE))
    assert listed == numbers & {str(status) for status in http.HTTPStatus if status >= 400}


def test_every_command_argument_and_option_has_help():
    group = typer.main.get_command(app)
    commands = {"gotl": group, **group.commands}
    assert not [name for name, command in commands.items() if not command.help]
    assert not [
        f"{name} {parameter.name}"
        for name, command in commands.items()
        for parameter in command.params
        if not parameter.help
    ]


@pytest.mark.parametrize("name", gotl.__all__)
def test_a_public_name_has_a_docstring_and_a_section(name):
    text = getattr(gotl, name).__doc__
    assert text
    assert not text.startswith(f"{name}("), "a dataclass or named tuple has made this up"
    assert f"### `{name}`" in (REFERENCE / "api.md").read_text(encoding="utf-8")


def test_every_request_parameter_and_field_of_the_service_has_a_description(tmp_path):
    with contextlib.closing(Store(tmp_path)) as store:
        spec = make_app(store, token=None, max_houses=1).openapi()
    operations = [one for methods in spec["paths"].values() for one in methods.values()]
    parameters = [one for operation in operations for one in operation.get("parameters", ())]
    assert not [one["operationId"] for one in operations if not one.get("description")]
    assert not [one["name"] for one in parameters if not one.get("description")]
    # Callers pass a model file on whole, so the reference does not list its parts.
    of_model_file = dict(inspect.getmembers(model_format, inspect.isclass))
    schemas = spec["components"]["schemas"]
    assert not undescribed({name: schemas[name] for name in schemas.keys() - of_model_file.keys()})
