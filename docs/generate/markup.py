"""Markdown that a git host and MkDocs render alike. A page is a sequence of blocks."""

import re
import textwrap
from collections.abc import Iterable, Sequence


def code(text: object) -> str:
    return f"`{text}`"


def codes(names: Iterable[object]) -> str:
    return ", ".join(map(code, names))


def fenced(text: str, language: str) -> str:
    return f"```{language}\n{text}\n```"


def link(text: str, heading: str, page: str = "") -> str:
    """A link to a `heading`, by default on the same page."""
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{text}]({page}#{anchor})"


def one_line(text: str) -> str:
    return " ".join(text.split())


def prose(text: str) -> str:
    """The paragraphs of a docstring, wrapped anew."""
    return "\n\n".join(
        textwrap.fill(one_line(paragraph), 100, break_long_words=False, break_on_hyphens=False)
        for paragraph in text.split("\n\n")
    )


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A pipe table, or an empty block if there are no rows."""
    lines = [_row(cells) for cells in rows]
    return "\n".join([_row(headings), "|---" * len(headings) + "|", *lines]) if lines else ""


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(one_line(cell).replace("|", r"\|") for cell in cells) + " |"
