"""The heat that a run leaves in the building, or borrows from it, compared with its baseline.

Both have the same weather and the same gains. So the difference of their heat, added up from the
start, is what the warmer rooms have lost to the outdoors, and what the building has stored:

    ΣΔQ = UA · ΣΔT·dt + C · ΔT + C_slow · ΔT_slow + τ · ΔQ_slab

A fit of that gives UA. What the losses do not explain was stored.
"""

import math

import numpy as np
import pandas as pd

from gotl.control.planning.solvers.qp import Entries, Qp, solve_qp
from gotl.core.signals import Array
from gotl.simulation.accounts import Ledgers

_SLAB_H, _WALLS_H = 4.0, 24.0  # the time constants of the two hidden stores
_LONGEST_DAYS = 31  # of a longer run, the store is a smaller share than the fit's error


def stored_kwh(ours: Ledgers, theirs: Ledgers, counted_steps: int, step_h: float) -> float:
    """How much more `ours` stored in its last `counted_steps`. NaN if that cannot be told."""
    heat_kwh = _total(ours, "heat_kwh") - _total(theirs, "heat_kwh")
    warmer_k = (_total(ours, "room_c") - _total(theirs, "room_c")) / len(ours)
    if heat_kwh.isna().any() or counted_steps * step_h > 24 * _LONGEST_DAYS:
        return math.nan
    regressors = [
        warmer_k.cumsum() * step_h,
        warmer_k,
        _lagged(warmer_k, _WALLS_H / step_h),
        _lagged(heat_kwh, _SLAB_H / step_h),
    ]
    fitted_kw_k = _positive_fit(np.column_stack(regressors), heat_kwh.cumsum().to_numpy())[0]
    loss_kw_k = max(fitted_kw_k, _least_loss_kw_k(theirs, step_h))
    return float((heat_kwh - loss_kw_k * warmer_k * step_h)[-counted_steps:].sum())


def _positive_fit(regressors: Array, wanted: Array) -> Array:
    """Least squares with no negative weight. SciPy's solver takes half a second to import."""
    size, norms = regressors.shape[1], np.linalg.norm(regressors, axis=0) + 1e-12
    scaled = regressors / norms
    hessian = scaled.T @ scaled + 1e-9 * np.eye(size)  # two equal runs leave every column at 0
    entries = [Entries(np.arange(size)[:, None], np.arange(size), hessian)]
    qp = Qp(entries, -wanted @ scaled, (), np.zeros(size), np.full(size, np.inf), scale=1.0)
    return solve_qp(qp) / norms


def _least_loss_kw_k(tables: Ledgers, step_h: float) -> float:
    """UA if the house had no gains. It bounds the fit, which comes out too low on a few days."""
    lift_kh = (_total(tables, "room_c") - _total(tables, "outdoor_c")).sum() * step_h / len(tables)
    return _total(tables, "heat_kwh").sum() / lift_kh if lift_kh > 0 else 0.0


def _total(tables: Ledgers, name: str) -> pd.Series:
    return pd.DataFrame({zone: own[name] for zone, own in tables.items()}).sum(axis=1, skipna=False)


def _lagged(series: pd.Series, steps: float) -> pd.Series:
    return series.ewm(alpha=-math.expm1(-1 / steps), adjust=False).mean()
