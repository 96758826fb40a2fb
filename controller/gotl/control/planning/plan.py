"""A zone's plan."""

from dataclasses import dataclass

from gotl.core.signals import Array

UNSOLVED = "the plan cannot be computed"


class NoPlan(Exception):
    """A zone cannot be planned. The message is the reason that its user sees."""


@dataclass(slots=True)
class Plan:
    heating: Array  # the share of full output in each step
    room_c: Array  # at the end of each step
    objective: float
    gap: float  # the objective less a proven lower bound: 0 for an exact plan
    spread_k: Array | None = None  # half-widths of 90% intervals around `room_c`
    warning: str = ""
    heat: Array | None = None  # what the predictor takes as heating, where that is not `heating`
    supply_c: Array | None = None
    tank_share: Array | None = None  # of each step, in which hot water is made
    most_kw: Array | None = None  # of heat that all zones together may take, if they share a limit
    may_store: bool = False  # whether heat can cost more later than now
    may_cool: bool = False  # whether a term may want the room colder than is wished


Plans = dict[str, Plan | NoPlan]  # by zone
