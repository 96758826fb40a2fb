"""One self-contained page. Everything but the charts' own markup is escaped."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import gotl
from gotl.core.wording import WARNING
from gotl.reports.blocks import Block, Folded, Table


def render(title: str, blocks: Iterable[Block]) -> str:
    import jinja2

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    return template.render(
        title=title,
        blocks=[(type(block).__name__, block) for block in blocks],
        version=gotl.__version__,
        warning=WARNING,
    )


def origins(config_text: str, summary: Mapping[str, Any]) -> list[Block]:
    return [
        Folded("Every setting", config_text),
        Folded("Versions", Table(["", "Version"], list(summary["versions"].items()), 2)),
        Folded("Input files", Table(["", "SHA-256"], list(summary["hashes"].items()), 2)),
    ]
