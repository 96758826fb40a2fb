"""The emissions of the energy that is taken from the grid, at a price for each kilogram."""

from collections.abc import Mapping

import numpy as np

from gotl.control.terms.base import Steps, Term
from gotl.control.terms.costs import Cost, Linear, UpTo
from gotl.core.signals import SURPLUS, Array


class Carbon(Term):
    name = "carbon"

    def __init__(self, price_per_kg: float) -> None:
        self._price_per_kg = price_per_kg

    def costs(self, steps: Steps) -> list[Cost]:
        if not self._price_per_kg:
            return []
        price = self._price_per_kg * _kg_per_kw(steps)
        costs: list[Cost] = [Linear("bought_kw", price)]
        if SURPLUS in steps.house:
            costs.append(UpTo("house_bought_kw", steps.house[SURPLUS], -price.mean(axis=0)))
        return costs

    def amounts(self, steps: Steps, flows: Mapping[str, Array]) -> dict[str, Array]:
        kg = _kg_per_kw(steps) * flows["bought_kw"]
        if SURPLUS in steps.house:
            house_kw = np.maximum(flows["house_bought_kw"], 1e-9)
            kg *= np.maximum(1 - steps.house[SURPLUS] / house_kw, 0.0)
        return {"co2_kg": kg}


def _kg_per_kw(steps: Steps) -> Array:
    """The emissions of buying 1 kW for a step."""
    return steps.carbon_g_kwh / 1000 * steps.step_h
