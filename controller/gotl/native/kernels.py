"""Calls into the compiled kernels. Every size is checked here, because C does not."""

import ctypes
from typing import Any

import numpy as np

from gotl.core.errors import RunError
from gotl.core.signals import Array
from gotl.native import KERNELS

try:
    _library = ctypes.CDLL(str(KERNELS))
except OSError as error:
    raise RunError(f"gotl's compiled part cannot be loaded; install it again. {error}") from None

_MAX_WINDOW = 100_000  # it is copied to the stack
_NOT_FINITE = 1


def _read(array: Array) -> bytes:
    """An input. A copy is several times quicker to pass than `ndarray.ctypes`."""
    return np.asarray(array, np.float64).tobytes()


def _written(array: Array) -> Any:
    """An output."""
    return ctypes.byref(ctypes.c_char.from_buffer(array.data))


def rollout(coefficients: Array, rows: Array, lags: int, horizon: int, windows: int = 1) -> Array:
    """Forecasts of each model (a row of `coefficients`) in each window, flattened in that order.

    Window `w` starts at row `w * horizon`, with `lags` rows whose first column is measured.
    """
    count, columns = rows.shape
    models, rest = divmod(coefficients.size, lags * columns + 1)
    if rest or count < lags + horizon * windows - 1 or min(lags, horizon, windows, models) < 1:
        raise ValueError(f"{coefficients.shape} coefficients do not fit {rows.shape} rows")
    if (lags + horizon) * columns > _MAX_WINDOW:
        raise ValueError(f"a window may hold at most {_MAX_WINDOW:,} values")
    room_c = np.empty(models * windows * horizon)
    _library.gotl_rollout(
        _read(coefficients), models, _read(rows), lags, columns, horizon, windows, _written(room_c)
    )
    return room_c


def blend_losses(
    target: Array, source: Array, grid: Array, window: Array, lags: int, discount: float
) -> Array:
    """For each weight of `source`, `Σ discountʲ·e²` of the blend's rollout over the window."""
    count, columns = window.shape
    fits = target.size == source.size == lags * columns + 1
    if not fits or not 0 < lags < count or window.size > _MAX_WINDOW:
        raise ValueError(f"{target.shape} coefficients do not fit {window.shape} rows")
    losses = np.empty(grid.size)
    blends = (_read(target), _read(source), _read(grid), grid.size)
    rows = (_read(window), lags, columns, count - lags)
    _library.gotl_blend_losses(*blends, *rows, ctypes.c_double(discount), _written(losses))
    return losses


def recursive(
    theta: Array, information: Array, x: Array, y: Array, forgetting: float, floor: float
) -> tuple[Array, Array] | None:
    """The coefficients and the information after these samples; None if they are unusable."""
    n, samples = len(theta), len(y)
    if information.shape != (n, n) or x.shape != (samples, n):
        raise ValueError(f"{x.shape} samples do not fit {n} coefficients")
    updated = np.array(theta, np.float64), np.array(information, np.float64, order="C")
    rates = ctypes.c_double(forgetting), ctypes.c_double(floor)
    sound = _library.gotl_recursive(
        *map(_written, updated), n, _read(x), _read(y), samples, *rates, _written(np.zeros(n * n))
    )
    return updated if sound else None


def plan(
    *,
    free_c: Array,
    weight: Array,
    low_c: Array,
    high_c: Array,
    cost: Array,
    gain_k: Array,
    cross: Array,
    switching: tuple[int, int, bool, int],
    max_nodes: int,
) -> tuple[Array, Array, float, float]:
    """The best heating, its temperatures, its objective and a lower bound. See `kernels/plan.h`.

    `max_nodes` 0 enumerates.

    Raises:
        FloatingPointError: If the problem is not finite.
        RunError: If it is too large.
    """
    n = len(free_c)
    if {len(weight), len(low_c), len(high_c), len(cost), *gain_k.shape, *cross.shape} != {n}:
        raise ValueError(f"the arrays of a plan do not all have {n} steps")
    problem = map(_read, (free_c, weight, low_c, high_c, cost, gain_k, cross))
    heating, room_c = np.empty(n), np.empty(n)
    objective, bound = ctypes.c_double(), ctypes.c_double()
    results = _written(heating), _written(room_c), ctypes.byref(objective), ctypes.byref(bound)
    status = _library.gotl_plan(n, *problem, *switching, max_nodes, *results)
    if status == _NOT_FINITE:
        raise FloatingPointError("the planning problem is not finite")
    if status:
        raise RunError(f"The solver cannot take {n} steps with {max_nodes} nodes.")
    return heating, room_c, objective.value, bound.value
