"""A message says what it is about. The file or key in front of it is not its subject."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = (ROOT / "controller" / "gotl", ROOT / "custom_components" / "gotl")

# `{}` is a value in an f-string, so `{}: ` is an origin or a key.
PRONOUN_FIRST = re.compile(r"(\{\}: )*(it|they) ", re.IGNORECASE)
VERB_AFTER_PLACE = re.compile(r"(\{\}: )+(is|has|holds) ")


def texts(node: ast.AST) -> Iterator[tuple[int, str]]:
    """The line and text of each string in the code, except for docstrings."""
    if isinstance(node, ast.JoinedStr):
        parts = (part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
        yield node.lineno, "".join(parts)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.lineno, node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from texts(child)


def without_subject(code: str) -> list[tuple[int, str]]:
    return [
        (line, text)
        for line, text in texts(ast.parse(code))
        if PRONOUN_FIRST.match(text) or VERB_AFTER_PLACE.match(text)
    ]


@pytest.mark.parametrize("package", PACKAGES, ids=["package", "integration"])
def test_every_message_begins_with_its_subject(package):
    files = sorted(package.rglob("*.py"))
    found = [
        f"{file.relative_to(ROOT)}:{line}: {text}"
        for file in files
        for line, text in without_subject(file.read_text(encoding="utf-8"))
    ]
    assert files
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("code", "is_found"),
    [
        ('raise InputError("it takes a list.", key="zones")', True),
        ('message = "It " "hung."', True),
        ('raise InputError(f"{path}: it has {size} bytes.")', True),
        ('raise InputError(f"{path}: is not JSON.")', True),
        ('raise InputError(f"{path}: the file is not JSON. Save it again.")', False),
        ('"""It is a docstring."""', False),
    ],
)
def test_a_message_without_a_subject_is_found(code, is_found):
    assert bool(without_subject(code)) == is_found
