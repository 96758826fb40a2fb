"""The paper's problem of one on/off room, as its exact solvers take it."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from gotl.control.planning.plan import Plan
from gotl.control.terms.costs import Distance
from gotl.core.signals import Array


class Switching(NamedTuple):
    """The shortest runs, and the run in progress. The horizon may cut the last run short."""

    min_on: int = 1
    min_off: int = 1
    on: bool = False
    held: int = 1

    def allows(self, heating: Array) -> bool:
        """Whether no run of this plan ends too soon."""
        on, held = self.on, self.held
        for next_on in (heating > 0).tolist():
            if next_on != on and held < (self.min_on if on else self.min_off):
                return False
            on, held = next_on, held + 1 if next_on == on else 1
        return True


@dataclass(slots=True)
class Problem:
    """Choose heating `b` in {0, 1}ⁿ. Step `t` ends at the temperature `T = free_c + gain_k @ b`.

    The objective is `Σ weight·distance(T, [low_c, high_c])² + cost @ b + b @ cross @ b`. The
    comfort of the present moment is left out, since no plan changes it. `gain_k` is lower
    triangular, and `cross` strictly so. Where `low_c` equals `high_c` it is a pure quadratic.
    """

    free_c: Array
    gain_k: Array
    weight: Array
    low_c: Array
    high_c: Array
    cost: Array
    cross: Array
    switching: Switching = Switching()  # noqa: RUF009

    @property
    def has_band(self) -> bool:
        return bool((self.low_c < self.high_c).any())

    def temperatures_c(self, heating: Array) -> Array:
        return self.free_c + self.gain_k @ heating

    def objective(self, heating: Array) -> float:
        comfort = Distance("room_c", self.low_c, self.high_c, self.weight)
        discomfort = comfort.value(self.temperatures_c(heating)).sum()
        return float(discomfort + self.cost @ heating + heating @ self.cross @ heating)


class Solver(Protocol):
    """Every solver honours `Switching`. A problem that is not finite is a `FloatingPointError`."""

    def supports(self, problem: Problem) -> bool: ...

    def solve(self, problem: Problem) -> Plan: ...
