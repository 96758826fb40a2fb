"""Dense convex quadratic programs, solved by DAQP's dual active-set method."""

from typing import NamedTuple

import daqp
import numpy as np

from gotl.core.signals import Array

UNBOUNDED = 1e30
_MAX_ITERATIONS = 20_000


class Qp(NamedTuple):
    """Minimise `½·x·hessian·x + gradient·x`, with a positive definite `hessian`.

    `low` and `high` bound first each variable, and then each of `rows @ x`.
    """

    hessian: Array
    gradient: Array
    rows: Array
    low: Array
    high: Array


def solve_qp(qp: Qp) -> Array:
    """The minimiser.

    Raises:
        FloatingPointError: If the program is not finite, or has no solution.
    """
    if not abs(qp.gradient.sum() + qp.hessian.trace()) < UNBOUNDED:
        raise FloatingPointError("the planning problem is not finite")
    x, _, status, _ = daqp.solve(
        qp.hessian, qp.gradient, qp.rows, qp.high, qp.low, iter_limit=_MAX_ITERATIONS
    )
    if status < 1 or not np.isfinite(x.sum()):
        raise FloatingPointError(f"DAQP ended with {status}")
    return x
