"""Planners turn the zones' models and forecasts into plans."""

from collections.abc import Sequence

from gotl.config.controller import ControllerSettings
from gotl.control.planning.base import Planner
from gotl.control.planning.on_off import OnOffPlanner
from gotl.control.planning.problem import Solver
from gotl.control.planning.solvers import make_solver
from gotl.core.signals import Zone
from gotl.learning.equipment.electricity import Electricity


def make_planner(
    zones: Sequence[Zone],
    settings: ControllerSettings,
    electricity: Electricity,
    solver: Solver | None,
) -> Planner:
    """The planner that the settings call for. `solver` replaces the one of on/off plans."""
    if held := [zone for zone in zones if zone.full_heat_kw]:
        from gotl.control.planning.thermostats import ThermostatPlanner

        rest = [zone for zone in zones if not zone.full_heat_kw]
        valves = make_planner(rest, settings, electricity, solver) if rest else None
        return ThermostatPlanner(held, settings, electricity, valves)
    if settings.mpc.is_continuous:
        from gotl.control.planning.continuous import ContinuousPlanner  # only it needs DAQP

        return ContinuousPlanner(settings, electricity)
    return OnOffPlanner(zones, settings, solver or make_solver(settings.mpc))
