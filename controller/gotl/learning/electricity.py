"""How much electricity the heat source needs.

    electricity = per_carnot·heat·lift/T_supply + per_heat·heat + base, while it runs

It starts as `equipment.heat_pump.cop` has it, and is learned where the electricity is metered.
"""

from typing import Any

import numpy as np

from gotl.config.controller import HeatPumpSettings
from gotl.core.state import Stateful
from gotl.equipment.heat_pump import carnot_kw_per_kw
from gotl.learning.recursive import RecursiveLeastSquares

# How far each coefficient may be from its start, against an error of 10% in one step.
_DOUBT = np.array([10.0, 1.0, 1.0])
_FORGETTING = 0.999
_LEAST_PER_CARNOT = 1.0  # no machine beats Carnot
_MAX_KW_PER_KW = 3.0  # a sample that is worse is a fault of a meter, or hot water for a bath


class Electricity(Stateful):
    """The fit is of the changes from the start. `unit_kw` is the first metered electricity."""

    STATE = {"fit": "fit", "unit_kw": "unit_kw"}

    def __init__(self, pump: HeatPumpSettings) -> None:
        self._max_cop = pump.max_cop
        self._start = np.array([1 / pump.carnot_share, 0.0, 0.0])
        self.fit, self.unit_kw = RecursiveLeastSquares(np.zeros(3), 1.0, _FORGETTING), 0.0
        self.restored()

    def restored(self) -> None:
        per_carnot, per_heat, base = (self._start + _DOUBT * self.fit.theta).tolist()
        self.per_carnot, self.per_heat = max(per_carnot, _LEAST_PER_CARNOT), per_heat
        self.base_kw = max(base * self.unit_kw, 0.0)

    def kw_per_kw(self, supply_c: Any, outdoor_c: Any) -> Any:
        """The electricity for 1 kW of heat, without the base load. It takes arrays too."""
        machine = self.per_carnot * carnot_kw_per_kw(supply_c, outdoor_c) + self.per_heat
        return np.clip(machine, 1 / self._max_cop, 1.0)

    def learn(
        self, electricity_kw: float, heat_kw: float, supply_c: float, outdoor_c: float
    ) -> None:
        """Take in a step's means."""
        if not (heat_kw > 0 and 0 < electricity_kw < _MAX_KW_PER_KW * heat_kw):
            return
        self.unit_kw = self.unit_kw or max(electricity_kw, 0.1)
        carnot_kw = heat_kw * carnot_kw_per_kw(supply_c, outdoor_c)
        line = np.array([carnot_kw / self.unit_kw, heat_kw / self.unit_kw, 1.0])
        excess = electricity_kw / self.unit_kw - line @ self._start
        self.fit.update((_DOUBT * line)[None], np.array([excess]))
        self.restored()
