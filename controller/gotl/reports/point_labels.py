"""Writes labels beside the points of a chart, so that they cover neither a point nor each other."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from gotl.core.signals import Array

_SIZE_PT, _MARKER_PT, _GAP_PT = 7, 4.0, 1.5
_DARKER = 0.8  # small text in a light colour is hard to read
_DISTANCES_PT = (5, 12, 21, 32)  # beyond the first, a label gets a line to its point
_ANGLES = np.radians([45, 225, 0, 180, 90, 270, 315, 135, 22, 202, 68, 248])
_CROSSING_PT = 20  # a label goes this much further, rather than lie on a curve


class Label(NamedTuple):
    point: tuple[float, float]
    text: str
    colour: str


def write(axes: Axes, labels: Iterable[Label], points: Array, lines: Array) -> None:
    """Give each label the nearest free place, or leave it out if there is none.

    `points` are all markers, and `lines` closely spaced points of all curves. The figure's layout
    and the axes' limits must be final.
    """
    px_per_pt = axes.figure.dpi / 72

    def in_pt(data: Array) -> Array:
        return axes.transData.transform(np.reshape(data, (-1, 2))) / px_per_pt

    # Rectangles, as their centres and their half sizes.
    centres, curves = in_pt(points), in_pt(lines)
    halves = np.full(centres.shape, _MARKER_PT)
    low, high = axes.bbox.get_points() / px_per_pt
    ways = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_DISTANCES_PT), 1))
    distances = np.repeat(_DISTANCES_PT, len(_ANGLES))
    for point, text, colour in labels:
        note = axes.annotate(text, point, (0, 0), textcoords="offset points", size=_SIZE_PT)
        ink = tuple(_DARKER * np.array(to_rgb(colour)))
        note.set(color=ink, ha="center", va="center", in_layout=False)
        half = np.array(note.get_window_extent().size) / px_per_pt / 2 + _GAP_PT / 2
        to_edge = (half / np.maximum(abs(ways), 1e-9)).min(axis=1)
        offsets = ways * (distances + to_edge)[:, None]
        places = in_pt(np.array(point)) + offsets
        is_free = ~(abs(places[:, None] - centres) < half + halves).all(axis=2).any(axis=1)
        is_free &= ((places - half > low) & (places + half < high)).all(axis=1)
        if not is_free.any():
            note.remove()
            continue
        crosses = (abs(places[:, None] - curves) < half).all(axis=2).any(axis=1)
        best = np.where(is_free, distances + _CROSSING_PT * crosses, np.inf).argmin()
        note.xyann = tuple(offsets[best])
        centres, halves = np.vstack([centres, places[best]]), np.vstack([halves, half])
        if distances[best] > _DISTANCES_PT[0]:
            line = {"arrowstyle": "-", "color": colour, "lw": 0.4, "shrinkA": 0, "shrinkB": 3}
            end = tuple(ways[best] * distances[best])
            axes.annotate(
                "", point, end, textcoords="offset points", arrowprops=line, in_layout=False
            )
