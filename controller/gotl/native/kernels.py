"""Calls into the compiled kernels. Every size is checked here, because C does not."""

import ctypes
import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gotl.core.errors import RunError
from gotl.core.signals import Array
from gotl.native import KERNELS

try:
    _library = ctypes.CDLL(str(KERNELS))
except OSError as error:
    raise RunError(f"gotl's compiled part cannot be loaded; install it again. {error}") from None

# Inputs go as bytes, and the argument types are left undeclared: both are several times quicker
# than `ndarray.ctypes`, and a call happens every few microseconds.
_rollout, _plan = _library.gotl_rollout, _library.gotl_plan
_recursive, _within = _library.gotl_recursive, _library.gotl_within
_product, _blend_losses = _library.gotl_product, _library.gotl_blend_losses
_rollout.restype = _blend_losses.restype = None
_first_byte = ctypes.c_char.from_buffer
_FLOAT = np.dtype(np.float64)
_MAX_WINDOW = 100_000  # it is copied to the stack


def packed(*arrays: Array) -> bytes:
    """Their values in a row, as floats."""
    return b"".join([(a if a.dtype is _FLOAT else a.astype(_FLOAT)).tobytes() for a in arrays])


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
    if rows.dtype is not _FLOAT or coefficients.dtype is not _FLOAT:
        rows, coefficients = rows.astype(np.float64), coefficients.astype(np.float64)
    out = np.empty(models * windows * horizon)
    _rollout(
        coefficients.tobytes(),
        models,
        rows.tobytes(),
        lags,
        columns,
        horizon,
        windows,
        ctypes.byref(_first_byte(out.data)),
    )
    return out


def blend_losses(
    target: Array, source: Array, grid: Array, window: Array, lags: int, discount: float
) -> Array:
    """For each weight of `source`, `Σ discountʲ·e²` of the blend's rollout over the window."""
    count, columns = window.shape
    fits = target.size == source.size == lags * columns + 1
    if not fits or not 0 < lags < count or window.size > _MAX_WINDOW:
        raise ValueError(f"{target.shape} coefficients do not fit {window.shape} rows")
    out = np.empty(grid.size)
    models = (packed(target), packed(source), packed(grid), grid.size)
    rows = (packed(window), lags, columns, count - lags)
    _blend_losses(*models, *rows, struct.pack("d", discount), ctypes.byref(_first_byte(out.data)))
    return out


def product(matrix: Array, values: bytes, places: NDArray[np.intp]) -> Array:
    """`matrix @ values[places]`, for `packed` values."""
    rows, columns = matrix.shape
    out, index = np.empty(rows), places.tobytes()
    result = ctypes.byref(_first_byte(out.data))
    fits = places.size == columns and len(index) == 8 * columns
    if not fits or not _product(
        packed(matrix), rows, columns, values, len(values) // 8, index, result
    ):
        raise ValueError(f"{places.shape} places do not fit {matrix.shape} or the values")
    return out


def recursive(
    theta: Array, information: Array, x: Array, y: Array, forgetting: float, floor: float
) -> tuple[Array, Array] | None:
    """The coefficients and the information after these samples; None if they are unusable."""
    n, samples = len(theta), len(y)
    data = packed(theta, information, x, y) + struct.pack("2d", forgetting, floor)
    if len(data) != 8 * ((n + samples) * (n + 1) + 2):
        raise ValueError(f"{x.shape} samples do not fit {n} coefficients")
    out = np.empty((2 * n + 2, n))
    sound = _recursive(data, n, samples, ctypes.byref(_first_byte(out.data)))
    return (out[0], out[1 : n + 1]) if sound else None


def within(values: Array, limits: bytes) -> bool:
    """`limits` holds the floats of each column's lowest value, and then of each one's highest."""
    rows, columns = values.shape
    if len(limits) != 16 * columns:
        raise ValueError(f"the limits do not fit {columns} columns")
    return bool(_within(packed(values), rows, columns, limits))


def plan(arrays: Sequence[Array], steps: int, switching: Sequence[int], max_nodes: int) -> Array:
    """Flows, temperatures, objective, bound and nodes. See `kernels/plan.h`.

    `max_nodes` 0 enumerates.
    """
    data = packed(*arrays)
    if len(data) != 8 * steps * (5 + 2 * steps):
        raise ValueError(f"the arrays of a plan do not all have {steps} steps")
    out = np.empty(2 * steps + 3)
    status = _plan(data, steps, *switching, max_nodes, ctypes.byref(_first_byte(out.data)))
    if status == 1:
        raise FloatingPointError("the planning problem is not finite")
    if status:
        raise RunError(f"The solver cannot take {steps} steps with {max_nodes} nodes.")
    return out
