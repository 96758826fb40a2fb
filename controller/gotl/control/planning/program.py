"""The one program that a plan solves: named variables, the flows that follow, costs and limits.

Variable   By               Added by
heat       [zone, block]    devices/rooms.py      The share of full heat
supply_c   [1, block]       devices/heat_pump.py  If it is planned

Flow
room_c     [zone, step]     devices/rooms.py      At the step's end
heat_kw    [zone, block]    devices/rooms.py
bought_kw  [zone, block]    devices/heat_pump.py  With the circulation pump

`house_heat_kw` and `house_bought_kw` are the sums over the zones. A device may add further flows
for limits and costs of its own.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gotl.control.planning.blocks import Blocks
from gotl.control.terms.changes import Changes
from gotl.control.terms.costs import HOUSE, Cost, Linear
from gotl.core.signals import Array

Indices = NDArray[np.intp]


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
    judged: Blocks | None = None  # a range is checked only at the hardest row of each of these

    def value(self, x: Array) -> Array:
        return self.offset + (self.matrix @ x[self.columns][:, :, None])[:, :, 0]


class Power(NamedTuple):
    """A flow without memory: `offset + Σ per_unit[name] · variable[name]`, by `[zone, block]`.

    An on/off valve's heat also depends on the steps before. In step `t`, `per_unit["heat"]` then
    grows by `pairs[t] @ heat`. Only the on/off solvers can take that.
    """

    per_unit: dict[str, Array]
    offset: Array | float = 0.0
    pairs: Array | None = None


class Limit(NamedTuple):
    """`flow ≤ high`, which has the flow's shape or is `[step]`, and may be infinite."""

    flow: str
    high: Array


class Program:
    """Terms fill `costs`. Devices add the rest.

    Attributes:
        costs: The objective, by step.
        penalties: Further costs, which shape a plan and are not part of its objective.
    """

    def __init__(self, blocks: Blocks, costs: list[Cost]) -> None:
        self.blocks, self.costs, self.size = blocks, costs, 0
        self.variables: dict[str, Variable] = {}
        self.flows: dict[str, Rows | Power] = {}
        self.limits: list[Limit] = []
        self.penalties: list[Cost | Changes] = []

    def add_variable(self, name: str, rows: int, low: float, high: float) -> Indices:
        """A value for each of `rows` and each block. Returns their columns."""
        columns = _columns(self.size, rows, self.blocks.count)
        self.variables[name] = Variable(columns, low, high)
        self.size += columns.size
        return columns

    def rows(self, name: str) -> Rows:
        """The flow as rows. A `Power` has a group for each block, or for each zone and block."""
        flow = self.flows[name.removeprefix(HOUSE)]
        if isinstance(flow, Rows):
            return flow
        matrix = np.array([*flow.per_unit.values()])  # [variable, zone, block]
        columns: Indices = np.empty(matrix.shape, np.intp)
        offset = np.zeros(matrix.shape[1:]) + flow.offset
        for i, variable in enumerate(flow.per_unit):
            columns[i] = self.variables[variable].columns
        if name.startswith(HOUSE):
            offset = offset.sum(axis=0)
        matrix, columns = matrix.reshape(-1, offset.size).T, columns.reshape(-1, offset.size).T
        return Rows(matrix[:, None], columns, offset.reshape(-1, 1))

    def unit(self, name: str) -> Array:
        """`[zone, block]`: a `Power` flow for each unit of `heat`."""
        flow = self.flows[name]
        assert isinstance(flow, Power)
        return flow.per_unit["heat"]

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

    def _flow(self, name: str) -> Array:
        if name.startswith(HOUSE):
            return self[name.removeprefix(HOUSE)].sum(axis=0)
        flow = self._program.flows[name]
        if isinstance(flow, Rows):
            return flow.value(self._x)
        kw = flow.offset + sum(per_unit * self[name] for name, per_unit in flow.per_unit.items())
        if flow.pairs is not None:
            kw = kw + self["heat"] * flow.pairs.dot(self["heat"][0])
        return np.take(kw, self._program.blocks.of_step, axis=1)

    def objectives(self) -> Array:
        """Each zone's part of the objective. A cost of the house is shared equally."""
        total = np.zeros(len(self["heat"]))
        for cost in self._program.costs:
            value = cost.value(self[cost.flow]).sum(axis=-1)
            total += value / len(total) if cost.flow.startswith(HOUSE) else value
        return total


@functools.cache
def _columns(first: int, rows: int, blocks: int) -> Indices:
    return np.arange(first, first + rows * blocks).reshape(rows, blocks)
