"""The one program that a plan solves: named variables, the flows that follow, costs and limits.

Variable   By               Added by
heat       [zone, block]    devices/rooms.py      The share of full heat
supply_c   [1, block]       devices/supply.py     If it is planned
tank       [1, block]       devices/tank.py       The share of the time in which hot water is made

Flow
room_c     [zone, step]     devices/rooms.py      At the step's end
heat_kw    [zone, block]    devices/rooms.py
bought_kw  [zone, block]    devices/heat_pump.py  With the circulation pump
tank_c     [1, step]        devices/tank.py       At the step's end

`house_heat_kw` and `house_bought_kw` are the sums over the zones, and over what devices have put
in `Program.further`. A device may add other flows, for limits and costs of its own.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from gotl.control.planning.blocks import Blocks
from gotl.control.terms.changes import Changes
from gotl.control.terms.costs import HOUSE, Band, Cost, Linear
from gotl.core.signals import Array

Indices = NDArray[np.intp]
TRICKLE = 1e-4  # a smaller share in a solution is the solver's rounding


@dataclass(slots=True)
class Variable:
    columns: Indices  # [row, block]: its places in the vector of all variables
    low: Array | float
    high: Array | float


class Rows(NamedTuple):
    """A flow that is any affine function: `offset[g] + matrix[g] @ x[columns[g]]` in group `g`.

    A group, such as a zone, names only the variables that act on it, so the program stays sparse.
    """

    matrix: Array  # [group, row, k]
    columns: Indices  # [group, k]
    offset: Array  # [group, row]

    def value(self, x: Array) -> Array:
        return self.offset + (self.matrix @ x[self.columns][:, :, None])[:, :, 0]


class Power(NamedTuple):
    """A flow without memory: `offset + Σ per_unit[name] · variable[name]`, by `[zone, block]`.

    An on/off valve's heat also depends on the steps before. In step `t`, `per_unit["heat"]` then
    grows by `pairs[t] @ heat`. Only the on/off solvers can take that.
    """

    per_unit: dict[str, Array]
    offset: Array | None = None
    pairs: Array | None = None


class AtMost(NamedTuple):
    """`flow ≤ high`, which has the flow's shape or is `[step]`, and may be infinite."""

    flow: str
    high: Array


class Program:
    """Terms fill `costs`. Devices add the rest.

    Attributes:
        costs: The objective, by step.
        penalties: Further costs, which shape a plan and are not part of its objective.
        further: By a flow's name, what the house takes beside the zones, each as `[1, block]`.
        readers: Each turns the solution into its device's commands, by name and block.
    """

    def __init__(self, blocks: Blocks, costs: list[Cost]) -> None:
        self.blocks, self.costs, self.size = blocks, costs, 0
        self.variables: dict[str, Variable] = {}
        self.flows: dict[str, Rows | Power] = {}
        self.further: dict[str, list[Power]] = {}
        self.readers: list[Callable[[Solution], dict[str, Array]]] = []
        self.limits: list[AtMost] = []
        self.penalties: list[Cost | Changes] = []

    def add_further(self, flow: str, power: Power) -> None:
        self.further.setdefault(flow, []).append(power)

    def add_variable(self, name: str, rows: int, low: float, high: Array | float) -> Indices:
        """A value for each of `rows` and each block. Returns their columns."""
        columns = _columns(self.size, rows, self.blocks.count)
        self.variables[name] = Variable(columns, low, high)
        self.size += columns.size
        return columns

    def parts(self, name: str) -> list[Rows | Power]:
        """What a flow is the sum of."""
        if not name.startswith(HOUSE):
            return [self.flows[name]]
        name = name.removeprefix(HOUSE)
        return [self.flows[name], *self.further.get(name, ())]

    def rows(self, name: str) -> Rows:
        """The flow as rows. A `Power` has a group for each block, or for each zone and block."""
        parts = self.parts(name)
        if isinstance(parts[0], Rows):
            return parts[0]
        width = self.blocks.count if name.startswith(HOUSE) else self.variables["heat"].columns.size
        factors, columns, offset = [], [], np.zeros(width)
        for part in cast(list[Power], parts):
            for variable, per_unit in part.per_unit.items():
                factors.append(per_unit.reshape(-1, width))
                own = self.variables[variable].columns
                columns.append(own.repeat(len(per_unit) // len(own), axis=0).reshape(-1, width))
            if part.offset is not None:
                offset += part.offset.reshape(-1, width).sum(axis=0)
        return Rows(np.concatenate(factors).T[:, None], np.concatenate(columns).T, offset[:, None])

    def kw_per_heat(self, name: str) -> Array:
        """`[zone, block]`: a `Power` flow for each unit of `heat`."""
        flow = self.flows[name]
        assert isinstance(flow, Power)
        return flow.per_unit["heat"]

    @functools.cached_property
    def block_costs(self) -> Array:
        """`[zone, block]`: what the prices charge for a block at a heat of 1."""
        return self.blocks.sums(self.price("bought_kw")) * self.kw_per_heat("bought_kw")

    @functools.cached_property
    def step_cost(self) -> Array:
        """By zone, the mean size of that for one step."""
        return np.abs(self.block_costs).sum(axis=1) / self.blocks.steps

    @functools.cached_property
    def usual_cost(self) -> float:
        """The size of one step's costs: of full heat, or of 1 K² of discomfort."""
        weights = (cost.weight.max() for cost in self.costs if isinstance(cost, Band))
        return float(max(self.step_cost.max(), *weights))

    def price(self, name: str) -> Array:
        """What the linear costs charge for a unit of a zone's flow, in each step."""
        prices = [
            cost.price
            for cost in self.costs
            if isinstance(cost, Linear) and cost.flow.removeprefix(HOUSE) == name
        ]
        return functools.reduce(np.add, prices) if prices else np.zeros(self.blocks.steps)


class Solution:
    """`solution[name]` is a variable by `[row, block]`, or a flow by step."""

    def __init__(self, program: Program, x: Array) -> None:
        self._program, self._x = program, x
        self._known = {name: x[one.columns] for name, one in program.variables.items()}

    def __getitem__(self, name: str) -> Array:
        if name not in self._known:
            self._known[name] = self._flow(name)
        return self._known[name]

    def further_kw(self, name: str) -> Array | float:
        """What the house takes of a flow beside the zones, by step."""
        return sum(self._power_kw(one)[0] for one in self._program.further.get(name, ()))

    def _flow(self, name: str) -> Array:
        if name.startswith(HOUSE):
            name = name.removeprefix(HOUSE)
            return self[name].sum(axis=0) + self.further_kw(name)
        flow = self._program.flows[name]
        return flow.value(self._x) if isinstance(flow, Rows) else self._power_kw(flow)

    def _power_kw(self, flow: Power) -> Array:
        kw = sum(per_unit * self[name] for name, per_unit in flow.per_unit.items())
        if flow.offset is not None:
            kw = kw + flow.offset
        if flow.pairs is not None:
            kw = kw + self["heat"] * flow.pairs.dot(self["heat"][0])
        return np.take(kw, self._program.blocks.of_step, axis=1)

    def objectives(self) -> Array:
        """Each zone's part of the objective. A cost of the house is shared equally."""
        total = np.zeros(len(self["heat"]))
        for cost in self._program.costs:
            value = cost.value(self[cost.flow]).sum(axis=-1)
            total += value if value.shape == total.shape else value / len(total)
        return total


@functools.cache
def _columns(first: int, rows: int, blocks: int) -> Indices:
    return np.arange(first, first + rows * blocks).reshape(rows, blocks)
