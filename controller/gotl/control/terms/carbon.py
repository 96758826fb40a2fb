"""The emissions of the energy that is bought, at a price for each kilogram."""

from collections.abc import Mapping

from gotl.control.terms.base import Steps, Term
from gotl.control.terms.costs import Linear
from gotl.core.signals import Array


class Carbon(Term):
    name = "carbon"

    def __init__(self, price_per_kg: float) -> None:
        self._price_per_kg = price_per_kg

    def costs(self, steps: Steps) -> list[Linear]:
        if not self._price_per_kg:
            return []
        return [Linear("bought_kw", self._price_per_kg * _kg_per_kw(steps))]

    def amounts(self, steps: Steps, flows: Mapping[str, Array]) -> dict[str, Array]:
        return {"co2_kg": _kg_per_kw(steps) * flows["bought_kw"]}


def _kg_per_kw(steps: Steps) -> Array:
    """The emissions of buying 1 kW for a step."""
    return steps.carbon_g_kwh / 1000 * steps.step_h
