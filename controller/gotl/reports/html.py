"""A report's files, and its blocks in a notebook. Everything but the charts' markup is escaped."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gotl.core.version import VERSION
from gotl.core.wording import WARNING
from gotl.reports.blocks import Block, Chart, Folded, Table, to_files

if TYPE_CHECKING:
    import jinja2


@dataclass(frozen=True)
class Page:
    """A report. Nothing is drawn before it is asked for."""

    title: str
    blocks: Sequence[Block]

    @property
    def charts(self) -> dict[str, Chart]:
        """By name. Where several have one name, the later ones are `NAME-2`, `NAME-3` and so on."""
        found, seen = dict[str, Chart](), list[str]()
        for chart in (block for block in self.blocks if isinstance(block, Chart)):
            seen.append(chart.name)
            number = seen.count(chart.name)
            found[f"{chart.name}-{number}" if number > 1 else chart.name] = chart
        return found

    def files(self, pdf: bool) -> dict[str, str | bytes]:
        """One page that loads nothing else, and each of its charts as SVG, and also as `pdf`."""
        files: dict[str, str | bytes] = {}
        for name, chart in self.charts.items():
            files[f"{name}.svg"] = chart.drawing.svg
            if pdf:
                files[f"{name}.pdf"] = chart.drawing.pdf
        places = (place for place, block in enumerate(self.blocks) if isinstance(block, Chart))
        chart_links = {
            place: to_files(*(file for file in chart_files(name) if file in files))
            for place, name in zip(places, self.charts, strict=True)
        }
        page = _render("page.html", self.blocks, title=self.title, chart_links=chart_links)
        return files | {"report.html": page}


def chart_files(*names: str) -> tuple[str, ...]:
    """The files that the charts with these names can have."""
    return tuple(f"{name}.{kind}" for name in names for kind in ("svg", "pdf"))


def fragment(blocks: Iterable[Block]) -> str:
    """Blocks for a notebook's cell. Charts are images, which no notebook's sanitiser removes."""
    return _render("notebook.html", blocks, in_notebook=True)


@functools.cache
def _environment() -> "jinja2.Environment":
    import jinja2

    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)


def _render(template: str, blocks: Iterable[Block], **values: object) -> str:
    return (
        _environment()
        .get_template(template)
        .render(
            blocks=[(type(block).__name__, block) for block in blocks],
            version=VERSION,
            warning=WARNING,
            **values,
        )
    )


def origins(config_text: str, summary: Mapping[str, Any]) -> list[Block]:
    return [
        Folded("Every setting", config_text),
        Folded("Versions", Table(["", "Version"], list(summary["versions"].items()), 2)),
        Folded("Input files", Table(["", "SHA-256"], list(summary["hashes"].items()), 2)),
    ]
