"""Calls into the compiled kernels. Every size is checked here, because C does not."""

import ctypes
from collections.abc import Sequence

import numpy as np

from gotl.errors import RunError
from gotl.native import KERNELS
from gotl.signals import Array

try:
    _library = ctypes.CDLL(str(KERNELS))
except OSError as error:
    raise RunError(f"gotl's compiled part cannot be loaded; install it again. {error}") from None

# Inputs go as bytes, and the argument types are left undeclared: both are several times quicker
# than `ndarray.ctypes`, and a call happens every few microseconds.
_rollout, _plan = _library.gotl_rollout, _library.gotl_plan
_rollout.restype = None
_first_byte = ctypes.c_char.from_buffer
_FLOAT = np.dtype(np.float64)
_MAX_WINDOW = 100_000  # it is copied to the stack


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


def plan(arrays: Sequence[Array], steps: int, switching: Sequence[int], max_nodes: int) -> Array:
    """Flows, temperatures, objective, bound and nodes. See `kernels/plan.h`.

    `max_nodes` 0 enumerates.
    """
    packed = np.concatenate(arrays, axis=None, dtype=_FLOAT)
    if packed.size != steps * (5 + 2 * steps):
        raise ValueError(f"the arrays of a plan do not all have {steps} steps")
    out = np.empty(2 * steps + 3)
    status = _plan(
        packed.tobytes(), steps, *switching, max_nodes, ctypes.byref(_first_byte(out.data))
    )
    if status == 1:
        raise FloatingPointError("the planning problem is not finite")
    if status:
        raise RunError(f"The solver cannot take {steps} steps with {max_nodes} nodes.")
    return out
