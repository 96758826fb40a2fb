"""What all results can do: print themselves, draw themselves, and show themselves in a notebook."""

from typing import TYPE_CHECKING

from gotl.core.errors import InputError, suggest
from gotl.reports import html
from gotl.reports.blocks import Block, as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """A result prints as its command's table, and in a notebook also shows its first chart."""

    def _overview(self) -> list[Block]:
        raise NotImplementedError

    def _page(self) -> html.Page:
        raise NotImplementedError

    @property
    def charts(self) -> tuple[str, ...]:
        """Names of the report's charts, which are also the names of their files."""
        return tuple(self._page().charts)

    def plot(self, chart: str | None = None) -> "Figure":
        """Draw one of the report's charts.

        Args:
            chart: One of `charts`. Default: the first.

        Returns:
            A new Matplotlib figure. `pyplot.show()` displays it, and a notebook does so by itself.

        Raises:
            InputError: There is no such chart.
        """
        charts = self._page().charts
        if chart is not None and str(chart) not in charts:
            raise InputError(f"found {chart!r}. {suggest(chart, charts)}", key="chart")
        return charts[chart or next(iter(charts))].drawing.in_pyplot()

    def __repr__(self) -> str:
        return as_text(self._overview())

    def _repr_html_(self) -> str:
        return html.fragment([*self._overview(), *list(self._page().charts.values())[:1]])
