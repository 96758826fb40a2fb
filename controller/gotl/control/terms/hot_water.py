"""Comfort at the tap: a tank that is too cold counts like a room, while water is drawn."""

import numpy as np

from gotl.control.terms.base import Steps, Term
from gotl.control.terms.costs import Band
from gotl.core.signals import TANK_C

DRAWING, RESERVE = "drawing", "reserve_k"  # in `Steps.house`; only a plan keeps a reserve


class HotWaterComfort(Term):
    name = "hot_water"

    def __init__(self, comfort_c: float) -> None:
        self._comfort_c = comfort_c

    def costs(self, steps: Steps) -> list[Band]:
        if (drawing := steps.house.get(DRAWING)) is None:
            return []
        low_c = self._comfort_c + steps.house.get(RESERVE, np.zeros(len(drawing)))
        weight = steps.kappa.max() / round(6 / steps.step_h) * drawing
        return [Band(TANK_C, low_c, np.full(len(low_c), np.inf), weight)]
