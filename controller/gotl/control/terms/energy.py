"""The price of the energy that is bought. Own solar power costs what its export would earn."""

from gotl.control.terms.base import Steps, Term
from gotl.control.terms.costs import Cost, Linear, UpTo
from gotl.core.signals import FEED_IN, SURPLUS


class Energy(Term):
    name, is_money = "energy", True

    def costs(self, steps: Steps) -> list[Cost]:
        costs: list[Cost] = [Linear("bought_kw", steps.price * steps.step_h)]
        if SURPLUS in steps.house:
            extra = (steps.house[FEED_IN] - steps.price.mean(axis=0)) * steps.step_h
            costs.append(UpTo("house_bought_kw", steps.house[SURPLUS], extra))
        return costs
