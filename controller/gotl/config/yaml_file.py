"""Reads users' YAML, within limits."""

import re
from pathlib import Path
from typing import Any

import yaml

from gotl.core.errors import InputError
from gotl.core.text import decode

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_ALIASES = 100
MAX_NODES = 50_000  # with every alias written out


class _Loader(yaml.SafeLoader):
    """YAML 1.2's plain scalars: `06:30`, `off`, `010` and dates stay what they look like."""

    yaml_implicit_resolvers: dict[Any, Any] = {}

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value!r} appears twice; merge the two"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]{0,17})",
    "float": r"[-+]?(\.[0-9]+|(0|[1-9][0-9]*)(\.[0-9]*)?)([eE][-+]?[0-9]+)?",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"^({_pattern})$"), None)


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping that a YAML file holds."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read: {error.strerror}.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: a YAML file may be at most {MAX_BYTES:,} bytes.")
    text = decode(raw, path)
    # Text from a web page has no-break spaces, which YAML does not take as white space.
    text = re.sub(r"(?m)(^|[:,-])[ \xa0]+", lambda gap: gap[0].replace("\xa0", " "), text)
    data = parse_yaml(text, str(path))
    if not isinstance(data, dict):
        found = "is empty" if data is None else "holds no keys"
        raise InputError(f"{path}: the file {found}. Write lines such as `key: value`.")
    return data


def parse_yaml(text: str, origin: str) -> Any:
    try:
        _check_limits(text, origin)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        hint = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
        if "<block end>" in str(error.problem):
            hint = " Check the indentation: the keys of one section must start in the same column."
        raise InputError(f"{origin}: {line}{error.problem}.{hint}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(
            f"{origin}: this is not valid YAML: {str(error).splitlines()[0]}."
        ) from None


def _check_limits(text: str, origin: str) -> None:
    """Walk the parser's events, which builds nothing, so that a hostile file stays cheap."""
    opened: list[tuple[str | None, int]] = []
    sizes: dict[str | None, int] = {}
    nodes = aliases = 0
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.AliasEvent):
            aliases += 1
            inside_itself = any(anchor == event.anchor for anchor, _ in opened)
            nodes += MAX_NODES + 1 if inside_itself else sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, nodes))
            nodes += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = nodes - before
        else:
            nodes += 1
        for count, limit, what in (
            (len(opened), MAX_DEPTH, "levels of nesting"),
            (aliases, MAX_ALIASES, "aliases"),
            (nodes, MAX_NODES, "values, with its aliases written out"),
        ):
            if count > limit:
                raise InputError(f"{origin}: a YAML file may have at most {limit:,} {what}.")
