"""Convex quadratic programs: DAQP solves small ones as dense, and PIQP the rest as sparse."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gotl.control.planning.program import Indices
from gotl.core.signals import Array

_MAX_DENSE_VARIABLES = 160  # about where the two take equally long
_MAX_ITERATIONS = 20_000
_HUGE = 1e30


class Entries(NamedTuple):
    """Entries of a matrix. The indices broadcast to the values' shape, and repeats add up."""

    rows: Indices
    columns: Indices
    values: Array


class Qp(NamedTuple):
    """Minimise `½·x·hessian·x + gradient·x`, with a positive definite `hessian`.

    `low` and `high` bound first each variable, and then each of `rows @ x`. `scale` is the size of
    the coefficients that matter.
    """

    hessian: Sequence[Entries]
    gradient: Array
    rows: Sequence[Entries]
    low: Array
    high: Array
    scale: float

    def dense(self) -> tuple[Array, Array]:
        """The Hessian and the rows."""
        size = len(self.gradient)
        return _dense(self.hessian, size, size), _dense(self.rows, len(self.low) - size, size)

    def sparse(self) -> tuple[Any, Any]:
        """The Hessian and the rows."""
        size = len(self.gradient)
        return _sparse(self.hessian, size, size), _sparse(self.rows, len(self.low) - size, size)


def solve_qp(qp: Qp) -> Array:
    """The minimiser.

    Raises:
        FloatingPointError: If the program is not finite, or has no solution.
    """
    if abs(qp.gradient.sum() + sum(one.values.sum() for one in qp.hessian)) < _HUGE:
        for solver in (by_active_set, by_interior_point):
            if (x := solver(qp)) is not None and np.isfinite(x.sum()):
                return x
    raise FloatingPointError("the quadratic program has no finite solution")


def by_active_set(qp: Qp) -> Array | None:
    """None if the program is too large for a dense method, or DAQP fails."""
    import daqp

    if len(qp.gradient) > _MAX_DENSE_VARIABLES:
        return None
    hessian, rows = qp.dense()
    high, low = np.minimum(qp.high, _HUGE), np.maximum(qp.low, -_HUGE)
    x, _, status, _ = daqp.solve(hessian, qp.gradient, rows, high, low, iter_limit=_MAX_ITERATIONS)
    return x if status > 0 else None


def by_interior_point(qp: Qp) -> Array | None:
    """None if PIQP fails."""
    import piqp

    (hessian, rows), size = qp.sparse(), len(qp.gradient)
    low, high = qp.low[size:], qp.high[size:]
    is_equal, solver = low == high, piqp.SparseSolver()
    # PIQP's tolerances are absolute, so the objective must not depend on the currency.
    scale = 1 / qp.scale
    solver.setup(
        *(scale * hessian.tocsc(), scale * qp.gradient),
        *(rows[is_equal].tocsc(), low[is_equal]),
        *(rows[~is_equal].tocsc(), low[~is_equal], high[~is_equal]),
        *(qp.low[:size], qp.high[:size]),
    )
    return np.array(solver.result.x) if solver.solve() == piqp.PIQP_SOLVED else None


def _flat(parts: Sequence[Entries], width: int) -> tuple[Indices, Array]:
    """Each entry's place in the matrix, row after row, and its value."""
    places = [(part.rows * width + part.columns).ravel() for part in parts]
    values = [part.values.ravel() for part in parts]
    return np.concatenate([np.empty(0, np.intp), *places]), np.concatenate([np.empty(0), *values])


def _dense(parts: Sequence[Entries], height: int, width: int) -> Array:
    sums = np.bincount(*_flat(parts, width), height * width)
    return sums.astype(np.float64, copy=False).reshape(height, width)


def _sparse(parts: Sequence[Entries], height: int, width: int) -> Any:
    from scipy.sparse import csr_matrix

    places, values = _flat(parts, width)
    kept = values != 0
    return csr_matrix((values[kept], np.divmod(places[kept], width)), (height, width))
