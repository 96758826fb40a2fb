"""What the season loop needs of a simulated house."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from gotl.signals import Zone
from gotl.timeline import Season


@dataclass(frozen=True)
class Layout:
    """What a house offers.

    `zones` are the heated zones, the controlled one first. `columns[zone][name]` is the place in
    a reading of each of the zone's columns (see `Zone`); `presence` is there if it is known.
    `key` changes whenever the simulation could. `whole_house` says that no other zone is heated.
    `supply_c` is the water's temperature, where the house file fixes it.
    """

    key: str
    season: Season
    zones: tuple[Zone, ...]
    columns: Mapping[str, Mapping[str, int]]
    floor_m2: float | None = None
    whole_house: bool = True
    supply_c: float | None = None
    versions: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


class Plant(Protocol):
    """A running house. A reading is a new list of floats, laid out as `Layout.columns` says.

    Room and neighbour temperatures are the values now. The rest are means over the step that has
    just ended, and mean nothing in the first reading. Failures raise `RunError`.
    """

    versions: Mapping[str, str]  # of the FMU runtime

    def read(self) -> Sequence[float]: ...

    def step(self, heating: Sequence[float]) -> Sequence[float]:
        """Apply a fraction of full output in each controlled zone for one step, and read."""
        ...

    def close(self) -> None: ...


class Simulator(Protocol):
    """A house that is ready to run, as often as wanted, from the same warmed-up state."""

    @property
    def layout(self) -> Layout: ...

    def start(self, controlled: Sequence[str], runtime: str) -> Plant:
        """Zones not in `controlled` keep their own thermostats. `runtime`: auto, pyfmi, fmpy."""
        ...
