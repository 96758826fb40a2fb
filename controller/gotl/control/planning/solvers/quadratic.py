"""Writes a program as a convex quadratic program."""

import functools
from typing import cast

import numpy as np

from gotl.control.planning.blocks import BAND_BLOCKS_H, blocks_of
from gotl.control.planning.program import AtMost, Indices, Power, Program, Rows, Solution
from gotl.control.planning.solvers.qp import Entries, Qp
from gotl.control.terms.changes import Changes
from gotl.control.terms.costs import HOUSE, Band, Distance, Highest, Linear, UpTo
from gotl.core.signals import Array

_RIDGE = 1e-7  # of the scale: among equal plans, take the one with the least heat
_MAX_TIED_ZONES = 6  # the square of a sum ties every pair of zones, unless the sum is a variable
_TIE_EVERY, _NEGLIGIBLE = 4, 1e-20


def quadratic(program: Program, near: Solution | None = None) -> Qp:
    """Its first variables are the program's. On/off valves are relaxed to shares.

    A cost that is not convex is made linear, `near` an earlier solution if there is one.
    """
    writer = _Writer(program)
    for part in (*program.costs, *program.penalties, *program.limits):
        match part:
            case Linear():
                writer.linear(part)
            case Distance():
                writer.distance(part)
            case Highest():
                writer.highest(part)
            case UpTo():
                writer.up_to(part, near)
            case Changes():
                writer.changes(part)
            case AtMost():
                writer.limit(part)
    return writer.qp()


class _Writer:
    def __init__(self, program: Program) -> None:
        self._program, self._size, self._row_count = program, program.size, 0
        self._gradient = np.zeros(program.size)
        self._hessian: list[Entries] = []
        self._rows: list[Entries] = []
        self._row_bounds: list[tuple[Array, Array]] = []
        self._excess_prices: dict[int, float] = {}  # by column
        # The size of comfort and prices. Other costs may be huge and yet never be paid.
        self._scale = 1e-9

    def linear(self, cost: Linear) -> None:
        """A zone's price is paid by the house's further devices too, as the zones' mean."""
        program = self._program
        flow, *further = program.parts(HOUSE + cost.flow.removeprefix(HOUSE))
        if isinstance(flow, Rows):
            self._add_gradient(flow.columns, (cost.price[..., None] * flow.matrix).sum(axis=1))
            return
        price = program.blocks.sums(cost.price)
        self._add_price(flow, price)
        for power in cast(list[Power], further):
            self._add_price(power, np.atleast_2d(price).mean(axis=0))

    def up_to(self, cost: UpTo, near: Solution | None) -> None:
        """A discount is given on the whole flow, and taken back on the excess.

        A surcharge is concave, so it is replaced by its tangent. Without a solution to go by, that
        is its chord up to the flow at full heat.
        """
        program, blocks = self._program, self._program.blocks
        rows, price = program.rows(cost.flow), np.where(cost.limit > 0, cost.price, 0.0)
        if near:
            share = 1.0 * (near[cost.flow] < cost.limit)
        else:
            full = program.kw_per_heat(cost.flow.removeprefix(HOUSE)).sum(axis=0)[blocks.of_step]
            share = cost.limit / np.maximum(full, cost.limit + 1e-9)
        self.linear(Linear(cost.flow, np.where(price > 0, share * price, price)))
        discount = -blocks.sums(np.minimum(price, 0.0))
        (block,) = discount.nonzero()
        limit = -blocks.sums(np.minimum(price, 0.0) * cost.limit)[block] / discount[block]
        excess = self._add_variables(len(block))
        self._excess_prices |= zip(excess.tolist(), discount[block].tolist(), strict=True)
        high = limit - rows.offset[block, 0]
        self._add_rows(rows, block, 0 * block, np.full(len(block), -np.inf), high, excess)

    def distance(self, cost: Distance) -> None:
        """A range gets a further variable: the move that brings the flow into it."""
        rows, low, high, weight = self._by_row(*cost)
        if isinstance(cost, Band):
            self._scale = weight.max(initial=self._scale)
        if (
            not _is_of_many_zones(rows)
            and (is_point := (low == high).all(axis=1, keepdims=True)).any()
        ):
            self._squares(rows, np.where(is_point, low, 0.0), weight * is_point)
            if is_point.all():
                return
            weight = weight * ~is_point
        if isinstance(cost, Band):  # a block is judged by the step that lacks most heat
            horizon = self._program.blocks
            blocks = blocks_of(horizon.steps, horizon.step_h, BAND_BLOCKS_H)
            hardest = np.where(weight > 0, low, -np.inf)[:, blocks.members].argmax(axis=2)
            weight = blocks.sums(weight)
            group, block = weight.nonzero()
            row, weight = blocks.members[block, hardest[group, block]], weight[group, block]
        else:
            group, row = weight.nonzero()
            weight = weight[group, row]
        moves = self._add_variables(len(weight))
        self._hessian.append(Entries(moves, moves, 2 * weight))
        self._add_rows(rows, group, row, low[group, row], high[group, row], moves)

    def highest(self, cost: Highest) -> None:
        """The excess is a further variable."""
        excess = self._add_variables(1)
        self._excess_prices[excess.item()] = cost.price
        self.limit(AtMost(cost.flow, cost.above), excess)

    def changes(self, cost: Changes) -> None:
        columns = self._program.variables[cost.variable].columns
        squares = 2 * cost.weight[:, None, None] * _squared_differences(columns.shape[1])
        self._hessian.append(Entries(columns[:, :, None], columns[:, None], squares))
        self._gradient[columns[:, 0]] -= 2 * cost.weight * cost.before

    def limit(self, limit: AtMost, excess: Indices | None = None) -> None:
        rows = self._program.rows(limit.flow)
        high = limit.high
        if not self._is_rows(limit.flow):
            high = self._for_each_zone(limit.flow, high)[..., self._program.blocks.members]
            high = high.min(axis=-1).reshape(-1, 1)
        high = high - rows.offset
        group, row = (high < np.inf).nonzero()
        self._add_rows(rows, group, row, np.full(len(row), -np.inf), high[group, row], excess)

    def qp(self) -> Qp:
        program, size = self._program, self._size
        gradient, low, high = np.zeros(size), np.full(size, -np.inf), np.full(size, np.inf)
        gradient[: program.size] = self._gradient
        for variable in program.variables.values():
            low[variable.columns], high[variable.columns] = variable.low, variable.high
            if (
                len(variable.columns) == 1
                and len(program.variables["heat"].columns) > _MAX_TIED_ZONES
            ):
                rows, columns, values = self._ties(variable.columns[0])
                self._hessian += [Entries(rows, columns, values), Entries(columns, rows, values)]
        for column, price in self._excess_prices.items():
            low[column], gradient[column] = 0.0, price
        scale = program.step_cost.max(initial=self._scale)
        diagonal = np.arange(size)
        self._hessian.append(Entries(diagonal, diagonal, np.full(size, _RIDGE * scale)))
        lows, highs = zip((low, high), *self._row_bounds, strict=True)
        bounds = np.concatenate(lows), np.concatenate(highs)
        return Qp(self._hessian, gradient, self._rows, *bounds, scale)

    def _is_rows(self, name: str) -> bool:
        return isinstance(self._program.flows.get(name), Rows)

    def _for_each_zone(self, name: str, values: Array) -> Array:
        """Values by step, in the shape of a `Power` flow."""
        if name.startswith(HOUSE):
            return values
        return values + np.zeros((len(self._program.variables["heat"].columns), 1))

    def _by_row(
        self, name: str, low: Array, high: Array, weight: Array
    ) -> tuple[Rows, Array, Array, Array]:
        """The flow's rows, and for each the range less its offset, and the weight."""
        rows, blocks = self._program.rows(name), self._program.blocks
        if not self._is_rows(name):  # a block has the narrowest range of its steps that count
            counts = (weight := self._for_each_zone(name, weight)) > 0
            low = np.where(counts, low, -np.inf)[..., blocks.members].max(axis=-1).reshape(-1, 1)
            high = np.where(counts, high, np.inf)[..., blocks.members].min(axis=-1).reshape(-1, 1)
            high, weight = np.maximum(low, high), blocks.sums(weight).reshape(-1, 1)
        return rows, low - rows.offset, high - rows.offset, weight + np.zeros(rows.offset.shape)

    def _squares(self, rows: Rows, target: Array, weight: Array) -> None:
        weighted = rows.matrix.transpose(0, 2, 1) * (2 * weight[:, None])
        squares = weighted @ rows.matrix
        self._hessian.append(Entries(rows.columns[:, :, None], rows.columns[:, None], squares))
        self._add_gradient(rows.columns, -(weighted @ target[:, :, None]))

    def _add_price(self, flow: Power, price: Array) -> None:
        for name, per_unit in flow.per_unit.items():
            columns, gradient = self._program.variables[name].columns, price * per_unit
            self._gradient[columns] += gradient if len(columns) > 1 else gradient.sum(axis=0)

    def _add_gradient(self, columns: Indices, values: Array) -> None:
        self._gradient += np.bincount(columns.ravel(), values.ravel(), len(self._gradient))

    def _add_variables(self, count: int) -> Indices:
        self._size += count
        return np.arange(self._size - count, self._size)

    def _add_rows(
        self,
        rows: Rows,
        group: Indices,
        row: Indices,
        low: Array,
        high: Array,
        less: Indices | None,
    ) -> None:
        """`low ≤ these rows − the variables in less ≤ high`"""
        places = np.arange(self._row_count, self._row_count + len(row))
        self._row_count += len(row)
        self._rows.append(Entries(places[:, None], rows.columns[group], rows.matrix[group, row]))
        if less is not None:
            self._rows.append(Entries(places, less, np.full(len(row), -1.0)))
        self._row_bounds.append((low, high))
        if _is_of_many_zones(rows):
            self._rows.append(self._ties(places))

    def _ties(self, shared: Indices) -> Entries:
        """Negligible entries, which make the sparse solver factorise these rows or variables last.

        It takes those with the fewest entries first. That would be the house's, which would then
        join all rooms into one dense block, and take ten times as long.
        """
        heat = self._program.variables["heat"].columns.ravel()[::_TIE_EVERY]
        return Entries(shared[:, None], heat, np.full((len(shared), len(heat)), _NEGLIGIBLE))


def _is_of_many_zones(rows: Rows) -> bool:
    """Whether each row is a sum over a large house."""
    return rows.matrix.shape[1] == 1 and rows.columns.shape[1] > _MAX_TIED_ZONES


@functools.cache
def _squared_differences(blocks: int) -> Array:
    """`x·this·x` is the sum of `(x[k] − x[k−1])²`, with 0 before the first."""
    differences = np.eye(blocks) - np.eye(blocks, k=-1)
    return differences.T @ differences
