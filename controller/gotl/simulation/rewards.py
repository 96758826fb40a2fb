"""The objective of each step as it ends, which is an agent's reward."""

from collections.abc import Sequence
from typing import NamedTuple

from gotl.config.controller import ControllerSettings
from gotl.control.terms import terms_of
from gotl.control.terms.base import Term
from gotl.core.signals import BOUGHT, CARBON, TANK_C
from gotl.learning.equipment.outlet import DEFAULT_DROP_K
from gotl.learning.equipment.water import beta_kw_k
from gotl.simulation import booking, fuels, home
from gotl.simulation.episode import Episode


class StepCosts(NamedTuple):
    """They add up to the objective. `further` is of carbon and the user's own terms."""

    cost: float
    discomfort: float
    further: float


class Rewards:
    """Books the steps of one episode, from true values, each once and in their order.

    They add up to the summary's `objective`. Heat that is not measured is what the MPC takes it
    to be.
    """

    def __init__(
        self, episode: Episode, settings: ControllerSettings, own_terms: Sequence[Term]
    ) -> None:
        self._episode, self._layout, self._settings = episode, episode.layout, settings
        self._terms = terms_of(settings, own_terms)

    def book(self) -> StepCosts:
        """The costs of the step that the episode has just taken."""
        episode, settings, season = self._episode, self._settings, self._layout.season
        step, before, after = episode.elapsed - 1, episode.before, episode.reading
        start, house = season.start + step * season.step, after.house()
        zones = {zone.name: after.zone(zone.name) for zone in self._layout.zones}
        metered_kw, drawn = booking.shares_of_meter(house, zones), {}
        for zone in self._layout.zones:
            values = zones[zone.name]
            values |= booking.of_house(house)
            if "heat_kw" not in values:
                values["heat_kw"] = values["heating"] * beta_kw_k(zone, settings) * DEFAULT_DROP_K
            drawn[zone.name] = booking.powers(values, settings, metered_kw.get(zone.name))
        controlled = {}
        for name, known in episode.known.items():
            values = dict(zip(known.names, known.values[step].tolist(), strict=True))
            if BOUGHT in house:
                rates = values.keys() & {"price", CARBON}
                values |= {rate: fuels.mixed(rate, house, values) for rate in rates}
            told = {key: values[key] for key in ("setpoint_c", "price", CARBON) if key in values}
            controlled[name] = told | zones[name] | {"room_c": before.value(name, "room_c")}
        tank_before_c = before.house()[TANK_C] if TANK_C in house else None
        of_home = home.for_terms(house, tank_before_c, settings)
        steps, flows = booking.steps_and_flows(start, controlled, drawn, of_home, settings)
        cost = discomfort = further = 0.0
        for term, value in booking.valued(self._terms, steps, flows):
            total = sum(value.ravel().tolist())
            if term.is_money:
                cost += total
            elif term.name in ("comfort", "hot_water"):
                discomfort += total
            else:
                further += total
        for term in self._terms:
            term.record(start, booking.grid_kw(steps, flows).item(), 0.0)
        return StepCosts(cost, discomfort, further)
