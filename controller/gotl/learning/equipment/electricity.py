"""How much electricity the heat source needs.

    electricity = per_carnot·heat·lift/T_supply + per_heat·heat + base, while it runs

It starts as `heat_pump.cop` has it, and is learned where the electricity is metered.
"""

from typing import Any

import numpy as np

from gotl.config.controller import HeatPumpSettings
from gotl.core.signals import Array
from gotl.core.state import Stateful
from gotl.learning.equipment.heat_pump import KELVIN, carnot_kw_per_kw
from gotl.learning.recursive import RecursiveLeastSquares

# How far each coefficient may be from its start, against an error of 10% in one step.
_DOUBT = np.array([10.0, 1.0, 1.0])
_FORGETTING = 0.999
_LEAST_PER_CARNOT = 1.0  # no machine beats Carnot
_MAX_KW_PER_KW = 3.0  # a sample that is worse is a fault of a meter, or hot water for a bath


class Electricity(Stateful):
    """The fit is of the changes from the start. `unit_kw` is the first metered electricity.

    A sample is the mean of one step, or of as many as a coarse meter needs. `pooled` has their
    sums: of the electricity, of Carnot's electricity, of the heat, and of the running steps.
    """

    STATE = {"fit": "fit", "unit_kw": "unit_kw", "pooled": "pooled"}

    def __init__(self, pump: HeatPumpSettings) -> None:
        self._max_cop = pump.max_cop
        self._start = np.array([1 / pump.carnot_share, 0.0, 0.0])
        self.fit, self.unit_kw = RecursiveLeastSquares(np.zeros(3), 1.0, _FORGETTING), 0.0
        self.pooled = np.zeros(4)
        self.restored()

    def restored(self) -> None:
        per_carnot, per_heat, base = (self._start + _DOUBT * self.fit.theta).tolist()
        self.per_carnot, self.per_heat = max(per_carnot, _LEAST_PER_CARNOT), per_heat
        self.base_kw = max(base * self.unit_kw, 0.0)

    def kw_per_kw(self, supply_c: Any, outdoor_c: Any) -> Any:
        """The electricity for 1 kW of heat, without the base load. It takes arrays too."""
        machine = self.per_carnot * carnot_kw_per_kw(supply_c, outdoor_c) + self.per_heat
        return np.minimum(np.maximum(machine, 1 / self._max_cop), 1.0)

    def kw_per_kw_k(self, supply_c: Array, outdoor_c: Array) -> Array:
        """What a kelvin more of supply adds to `kw_per_kw`."""
        return self.per_carnot * (outdoor_c + KELVIN) / (supply_c + KELVIN) ** 2

    def pool(
        self, electricity_kw: float, heat_kw: float, runs: bool, supply_c: float, outdoor_c: float
    ) -> None:
        """Add a step's means to the next sample."""
        carnot_kw = heat_kw * carnot_kw_per_kw(supply_c, outdoor_c)
        self.pooled = self.pooled + np.array([electricity_kw, carnot_kw, heat_kw, runs])

    def discard(self) -> None:
        self.pooled = np.zeros(4)

    def learn(self) -> None:
        """Learn from the steps that were pooled."""
        electricity_kw, carnot_kw, heat_kw, _ = (self.pooled / max(self.pooled[-1], 1)).tolist()
        self.discard()
        if not (heat_kw > 0 and 0 < electricity_kw < _MAX_KW_PER_KW * heat_kw):
            return
        self.unit_kw = self.unit_kw or max(electricity_kw, 0.1)
        line = np.array([carnot_kw / self.unit_kw, heat_kw / self.unit_kw, 1.0])
        excess = electricity_kw / self.unit_kw - line @ self._start
        self.fit.update((_DOUBT * line)[None], np.array([excess]))
        self.restored()
