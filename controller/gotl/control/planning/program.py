"""A quadratic program that is built up term by term."""

import numpy as np

from gotl.control.planning.solvers.qp import UNBOUNDED, Qp
from gotl.core.signals import Array

_RIDGE = 1e-7  # of the largest curvature: among equal plans, take the one with the least heat


class Program:
    """Its variables lie between `low` and `high`. Terms may name only the first of them."""

    def __init__(self, low: Array, high: Array) -> None:
        self.low, self.high, self.size = low, high, len(low)
        self.hessian, self.gradient = np.zeros((self.size, self.size)), np.zeros(self.size)
        self._limits: list[tuple[Array, Array, Array]] = []
        self._soft: list[tuple[Array, Array, Array, Array]] = []

    def add_linear(self, gradient: Array) -> None:
        """`gradient · x`"""
        self.gradient[: len(gradient)] += gradient

    def add_squares(self, rows: Array, target: Array, weight: Array) -> None:
        """`Σ weight·(rows @ x − target)²`"""
        count, weighted = rows.shape[1], rows.T * (2 * weight)
        self.hessian[:count, :count] += weighted.dot(rows)
        self.gradient[:count] -= weighted.dot(target)

    def add_distances(self, rows: Array, low: Array, high: Array, weight: Array) -> None:
        """`Σ weight·distance(rows @ x, [low, high])²`, for weights above 0"""
        self._soft.append((rows, low, high, weight))

    def limit(self, rows: Array, high: Array) -> None:
        """`rows @ x ≤ high`"""
        self._limits.append((rows, np.full(len(high), -UNBOUNDED), high))

    def qp(self) -> Qp:
        """Each distance becomes a further variable: the move that brings its row into the range."""
        parts = [part[:3] for part in self._soft] + self._limits
        weight = np.concatenate([np.empty(0), *(part[3] for part in self._soft)])
        size, moves = self.size + len(weight), np.arange(len(weight))
        hessian, gradient = np.zeros((size, size)), np.zeros(size)
        hessian[: self.size, : self.size], gradient[: self.size] = self.hessian, self.gradient
        ridge = _RIDGE * max(self.hessian.max(), np.abs(self.gradient).max(), *weight[:1], 1e-9)
        hessian.flat[:: size + 1] += np.concatenate((np.full(self.size, ridge), 2 * weight))
        rows, start = np.zeros((sum(len(part[0]) for part in parts), size)), 0
        for part, _, _ in parts:
            rows[start : start + len(part), : part.shape[1]] = part
            start += len(part)
        rows[moves, self.size + moves] = 1.0
        free = np.full(len(weight), UNBOUNDED)
        low = np.concatenate((self.low, -free, *(part[1] for part in parts)))
        high = np.concatenate((self.high, free, *(part[2] for part in parts)))
        return Qp(hessian, gradient, rows, low, high)
