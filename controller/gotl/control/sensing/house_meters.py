"""The house's meters of heat and electricity, which check each other."""

from collections.abc import Mapping
from typing import NamedTuple

from gotl.control.sensing.meter import Meter
from gotl.core.state import Stateful


class Expected(NamedTuple):
    """What the valves should have taken in a step, and the share of that which is certain."""

    heat_kw: float
    bought_kw: float
    sure_share: float


class HouseMeters(Stateful):
    STATE = {"heat": "heat", "electricity": "electricity"}

    def __init__(self, step_h: float) -> None:
        self.heat, self.electricity = Meter(step_h), Meter(step_h)

    @property
    def best(self) -> Meter:
        """The one to ask whether heat flowed. A stuck one may have a denial to retract."""
        return max(self.heat, self.electricity, key=lambda one: (one.has_reading, one.is_stuck))

    @property
    def is_stuck(self) -> bool:
        return self.heat.is_stuck or self.electricity.is_stuck

    def read(self, house: Mapping[str, float | None], expected: Expected, is_metered: bool) -> None:
        """`is_metered` says whether a zone's own meter has counted heat in this step."""
        self.heat.read(house.get("heat_kw"), expected.heat_kw, expected.sure_share)
        self.electricity.read(house.get("electricity_kw"), expected.bought_kw, expected.sure_share)
        self._contradict(self.heat, is_metered)
        self._contradict(self.electricity, is_metered or self.heat.counts)

    def pass_over(self, house: Mapping[str, float | None]) -> None:
        """In place of `read`, for a step in which the heat pump made hot water."""
        self.heat.pass_over(house.get("heat_kw"))
        self.electricity.pass_over(house.get("electricity_kw"))

    @staticmethod
    def _contradict(meter: Meter, is_heated: bool) -> None:
        """Standby shows that a meter is alive, and then a second heat source may be at work."""
        if is_heated and meter.denies_for_long and meter.kw == 0:
            meter.distrust()

    def forget_silence(self) -> None:
        self.heat.forget_silence()
        self.electricity.forget_silence()
