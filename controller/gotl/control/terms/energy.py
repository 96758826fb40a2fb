"""The price of the energy that is bought."""

from gotl.control.terms.base import Steps, Term
from gotl.control.terms.costs import Linear


class Energy(Term):
    name, is_money = "energy", True

    def costs(self, steps: Steps) -> list[Linear]:
        return [Linear("bought_kw", steps.price * steps.step_h)]
