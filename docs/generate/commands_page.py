"""The commands with their arguments and options, and what is shipped for them to run."""

import inspect
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from markup import code, codes, fenced, link, prose, table

from gotl.cli import Status
from gotl.cli.commands import app
from gotl.config.loading import load_config
from gotl.config.sources import label
from gotl.config.yaml_file import read_yaml
from gotl.core.paths import CONFIGS, HOUSES

_INTRO = """
# Commands

`gotl COMMAND --help` prints the same text as this page, and `gotl --version` the version. An option
overrides the config's [setting](settings.md). Most commands are also [Python functions](api.md).
"""
_STATUSES = {
    Status.SUCCESS: "Success.",
    Status.FAILED_RUN: "The input was accepted, but a run failed.",
    Status.BAD_INPUT: "A config, a house, an option or another input is wrong.",
    Status.CTRL_C: "Stopped by Ctrl-C. Temporary files are removed.",
    Status.SIGTERM: "Stopped by SIGTERM. Temporary files are removed.",
}


def blocks() -> Iterator[str]:
    group: Any = typer.main.get_command(app)
    commands = {f"gotl {name}": command for name, command in group.commands.items()}
    yield _INTRO
    yield table(
        ("Command", "Description"),
        ((link(code(name), name), one.help.partition("\n\n")[0]) for name, one in commands.items()),
    )
    for name, command in commands.items():
        yield f"## {code(name)}"
        yield fenced(_usage(name, command.params), "text")
        yield prose(inspect.cleandoc(command.help))
        yield table(
            ("Argument or option", "Description"),
            ((code(_spelling(one)), _description(one)) for one in command.params),
        )
    yield "## Exit status"
    yield table(("Status", "Meaning"), ((str(status), _STATUSES[status]) for status in Status))
    yield from _shipped()


def _usage(name: str, parameters: list[Any]) -> str:
    return " ".join([name, *(_spelling(one) for one in parameters if one.required), "[OPTIONS]"])


def _spelling(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return parameter.metavar
    return parameter.opts[0] if parameter.is_flag else f"{parameter.opts[0]} {parameter.metavar}"


def _description(parameter: Any) -> str:
    if parameter.default is None or parameter.default is False:
        return parameter.help
    return f"{parameter.help} Default: {code(parameter.default)}."


def _shipped() -> Iterator[str]:
    yield "## Shipped configs"
    yield table(("Name", "Description", "Target", "Sources"), map(_config, _files(CONFIGS)))
    yield "## Shipped houses"
    yield f"Each is a file of {link('the shipped house', 'The shipped house', 'house-files.md')}."
    yield table(
        ("Name", "Description", "Keys"),
        (
            (
                code(file.stem),
                _first_comment(file),
                codes(f"{key}: {value}" for key, value in read_yaml(file).items()),
            )
            for file in _files(HOUSES)
        ),
    )


def _config(file: Path) -> tuple[str, ...]:
    keys = read_yaml(file)
    is_named = isinstance(keys["target"], str)
    target = code(keys["target"]) if is_named else label(load_config(file).target)
    return code(file.stem), _first_comment(file), target, codes(keys["sources"])


def _files(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.yaml"), key=lambda file: file.stem)


def _first_comment(file: Path) -> str:
    lines = file.read_text(encoding="utf-8").splitlines()
    return " ".join(line[1:] for line in itertools.takewhile(lambda x: x.startswith("#"), lines))
