"""A chart in our style, as a file, in a window or in a notebook."""

import base64
import contextlib
import functools
import io
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib
import matplotlib.figure

_STYLE = {
    "font.size": 9,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "gotl",
    "text.parse_math": False,  # labels hold users' names
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.xmargin": 0,
    "grid.color": "#e8ebee",
    "legend.frameon": False,
    "lines.linewidth": 1.3,
}


@contextlib.contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")  # for a page, the browser picks the font
        yield


class Figure(matplotlib.figure.Figure):
    """Keeps our style when a user saves or shows it. Matplotlib makes ticks only then."""

    def draw(self, renderer: Any) -> None:
        with _styled():
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with _styled():
            super().savefig(*args, **kwargs)

    def _ipython_display_(self) -> None:
        """Once: a notebook shows a cell's value, and then the figures that are still open."""
        from IPython.display import Image, display
        from matplotlib import pyplot

        png = io.BytesIO()
        self.savefig(png, format="png", dpi=192)
        display(Image(png.getvalue(), retina=True))
        if "inline" in matplotlib.get_backend():
            pyplot.close(self)


class Drawing:
    """A chart that is drawn when it is first needed, and once for all its files."""

    def __init__(self, name: str, draw: Callable[[], matplotlib.figure.Figure]) -> None:
        self.name, self._draw = name, _styled()(draw)

    def in_pyplot(self) -> matplotlib.figure.Figure:
        """A new figure, which pyplot knows of."""
        from matplotlib import pyplot

        figure = self._draw()
        return pyplot.figure(FigureClass=lambda **_: figure)  # type: ignore[arg-type]

    @functools.cached_property
    def svg(self) -> str:
        return self._saved("svg", "Date", "Creator", "Format", "Type").decode()

    @property
    def pdf(self) -> bytes:
        return self._saved("pdf", "CreationDate", "Creator", "Producer")

    @property
    def element(self) -> str:
        """The SVG without the preamble of a file."""
        return "<svg" + self.svg.partition("<svg")[2]

    @property
    def data_url(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg.encode()).decode()

    @functools.cached_property
    def _figure(self) -> matplotlib.figure.Figure:
        return self._draw()

    def _saved(self, kind: str, *left_out: str) -> bytes:
        """Without this metadata, the same result gives the same bytes."""
        data = io.BytesIO()
        with _styled():
            self._figure.savefig(data, format=kind, metadata=dict.fromkeys(left_out))
        self._figure.set_layout_engine("none")  # the next file has the same layout
        return data.getvalue()
