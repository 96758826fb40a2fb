"""What an episode needs of a simulated house."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol, runtime_checkable

from numpy.typing import ArrayLike

from gotl.core.actuators import Actuator, Commands
from gotl.core.signals import BOUGHT, Zone
from gotl.core.timeline import Season


@dataclass(frozen=True)
class Layout:
    """What a house measures, and what can be set in it."""

    key: str  # changes whenever the simulation could
    season: Season
    zones: tuple[Zone, ...]  # the heated ones, the main one first
    columns: Mapping[str, tuple[str, ...]]  # the names in each zone's reading; see `Zone`
    house_columns: tuple[str, ...] = ()  # the same for the house, such as its meters
    recorded: tuple[str, ...] = ()  # those of them that only go into the results
    actuators: tuple[Actuator, ...] = ()  # the house's own; a zone lists those of the zone
    own_forecasts: bool = False  # its plants are `Forecasting`, so it needs no first run
    benchmark: str | None = None  # its plants are `Benchmarked`; the key of their KPIs in a summary
    floor_m2: float | None = None
    whole_house: bool = True  # no zone is heated besides `zones`
    supply_c: float | None = None  # of the water, where the house file fixes it
    heat_pump: bool = False  # its heat source is one
    capacity_kw: float | None = None  # the most heat that its source gives
    least_kw: float | None = None  # the least that it gives without cycling
    pulsed: tuple[str, ...] = ()  # zones that give a share of full output as a share of the step
    tank_l: float | None = None  # of its hot-water tank
    has_own_controls: bool = False  # a user's model, whose zones need no command
    can_block: bool = False  # the command `blocked` of the house stops its source altogether
    facts: Mapping[str, str] = field(default_factory=dict)  # how `gotl check` introduces it
    versions: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def metered(self) -> bool:
        """Whether the plant measures what it buys: all of it, or its heat source's electricity."""
        return BOUGHT in self.house_columns or "electricity_kw" in self.house_columns

    @property
    def priced(self) -> bool:
        """Whether the plant has prices of its own."""
        return "price" in self.columns[self.zones[0].name]

    @functools.cached_property
    def house_measured(self) -> tuple[str, ...]:
        """The names in a measurement's `house`: its own columns, and the sum of the zones' heat."""
        summed = self.whole_house and self.heat_places and "heat_kw" not in self.house_columns
        return (*self.house_columns, "heat_kw") if summed else self.house_columns

    @functools.cached_property
    def heat_places(self) -> list[int]:
        """Where each zone's `heat_kw` lies in a reading's `values`. Empty unless all have one."""
        if not all("heat_kw" in names for names in self.columns.values()):
            return []
        return [self.spans[z].start + names.index("heat_kw") for z, names in self.columns.items()]

    @functools.cached_property
    def spans(self) -> dict[str, slice]:
        """Where each zone's columns lie in a reading's `values`. The house's come first."""
        spans, start = {}, len(self.house_columns)
        for zone, names in self.columns.items():
            spans[zone] = slice(start, start + len(names))
            start += len(names)
        return spans


@dataclass(slots=True)
class Reading:
    """What a plant shows at one time: `zone(name)[column]` and `house()[column]`.

    Room and neighbour temperatures are the values now. The rest cover the step that has just
    ended, and mean nothing in the first reading. The dicts are made when they are asked for,
    since most zones are only recorded.
    """

    layout: Layout
    values: list[float]  # in the layout's order

    @classmethod
    def of(
        cls, layout: Layout, zones: Mapping[str, Mapping[str, float]], house: Mapping[str, float]
    ) -> "Reading":
        """From values by name, which must include all that the layout lists."""
        values = [house[name] for name in layout.house_columns]
        values += [zones[zone][name] for zone, names in layout.columns.items() for name in names]
        return cls(layout, values)

    def zone(self, name: str) -> dict[str, float]:
        layout = self.layout  # a keyword to `zip` would cost more than all the rest
        return dict(zip(layout.columns[name], self.values[layout.spans[name]]))  # noqa: B905

    def value(self, zone: str, column: str) -> float:
        layout = self.layout
        return self.values[layout.spans[zone].start + layout.columns[zone].index(column)]

    def house(self) -> dict[str, float]:
        return dict(zip(self.layout.house_columns, self.values, strict=False))


class Plant(Protocol):
    """A running house. Failures raise `RunError`."""

    versions: Mapping[str, str]  # of what runs it

    def read(self) -> Reading: ...

    def step(self, commands: Commands) -> Reading:
        """Apply commands that lie within their bounds for one step, and read."""
        ...

    def close(self) -> None: ...


@runtime_checkable
class Forecasting(Protocol):
    """A plant that tells its own future, as one must that cannot be run twice."""

    def forecast(self, steps: int) -> Mapping[str, Mapping[str, ArrayLike]]:
        """By zone and name, `steps` values from the coming step on."""
        ...


@runtime_checkable
class Benchmarked(Protocol):
    """A plant of a benchmark, which warms it up under a built-in controller and scores the run."""

    past: list[Reading]  # those before the present one, a step apart, with the warm-up's
    kpis: dict[str, float | None]  # under the benchmark's names, once the season has ended


class Simulator(Protocol):
    """A house that has been checked, and is ready to start."""

    @property
    def layout(self) -> Layout: ...

    def start(self, runtime: str) -> Plant:
        """A plant at the season's start. `runtime` is that of an FMU: auto, pyfmi or fmpy."""
        ...


@runtime_checkable
class StartsAnyDay(Simulator, Protocol):
    """A house that can skip the start of its season. It can be pickled."""

    def start_on(self, day: int, runtime: str) -> Plant:
        """A plant at the start of that day of the season, counted from 0."""
        ...


class InputFiles(NamedTuple):
    """What a house reads besides the files that its settings name."""

    users: tuple[Path, ...] = ()
    shipped: tuple[Path, ...] = ()
