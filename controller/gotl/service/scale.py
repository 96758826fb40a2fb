"""Temperatures in the unit that their owner uses."""

from collections.abc import Sequence
from typing import NamedTuple

from gotl.service.chart import Points


class Scale(NamedTuple):
    unit: str
    per_k: float
    at_0_c: float

    def of(self, value_c: float) -> float:
        return self.at_0_c + self.per_k * value_c

    def line(self, points_c: Points) -> Points:
        return [(time, None if c is None else self.of(c)) for time, c in points_c]

    def differences(self, values_k: Sequence[float] | None) -> list[float]:
        return [self.per_k * value_k for value_k in values_k or ()]

    def text(self, value_c: float | None) -> str:
        """With its unit, or a dash."""
        return "–" if value_c is None else f"{self.of(value_c):z.1f} {self.unit}".replace("-", "−")


def scale_of(in_fahrenheit: bool) -> Scale:
    return Scale("°F", 1.8, 32.0) if in_fahrenheit else Scale("°C", 1.0, 0.0)
