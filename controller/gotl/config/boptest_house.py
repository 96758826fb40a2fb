"""A test case on a BOPTEST server as a house, and the map of its points."""

import re
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gotl.config.base import KeyProblem, Settings, brief, validate
from gotl.config.dates import SeasonSettings
from gotl.config.quantities import Duration, Text, seconds
from gotl.config.yaml_file import read_yaml
from gotl.core.errors import suggest
from gotl.core.paths import BOPTEST_MAPS
from gotl.core.signals import RESERVED, neighbour

Levels = dict[Text, tuple[float, float]]  # by input: its values for off and for on
Uncertainty = Literal["none", "low", "medium", "high"]
# The server takes a seed of 0 for none. It adds its time in seconds to a seed, and NumPy takes sums
# below 2**32.
_FOR_SEED_0 = 4_000_000_000


def _url(text: str) -> str:
    try:
        parts = urlsplit(text)
        usable = parts.hostname and parts.hostname.encode("idna") and parts.port != 0
    except ValueError:
        usable = False
    if usable and parts.scheme in ("http", "https") and not re.search(r"[@?#\x00-\x20\x7f]", text):
        return text.rstrip("/")
    raise ValueError("it takes a URL such as http://127.0.0.1:8000, with no user name or query.")


def _testcase(name: str) -> str:
    if not re.fullmatch(r"(\w[\w.-]*/)?\w[\w.-]*", name, re.ASCII):
        raise ValueError(f"found {brief(name)}, but it takes a name, or namespace/name.")
    return name


def _period_alone(value: object) -> object:
    """`scenario: peak_heat_day` is short for `scenario: {time_period: peak_heat_day}`."""
    return {"time_period": value} if isinstance(value, str) else value


class BoptestScenario(Settings):
    """BOPTEST's own keys. The server ignores one that it does not know, so they are listed here."""

    time_period: Text | None = None
    electricity_price: Literal["constant", "dynamic", "highly_dynamic"] | None = None
    temperature_uncertainty: Uncertainty | None = None
    solar_uncertainty: Uncertainty | None = None
    seed: int | None = Field(default=None, ge=0)

    @property
    def is_uncertain(self) -> bool:
        """Whether the weather's forecasts have errors."""
        return bool({self.temperature_uncertainty, self.solar_uncertainty} - {None, "none"})


class ZonePoints(Settings):
    id: Text = Field(description="In the brackets of its forecasts, as in LowerSetp[1]")
    room: Text
    heating: Levels = Field(min_length=1)
    modulates: bool = Field(default=False, description="Else it is on for a share of the step")
    heat: Text | None = None
    full_heat_w: float | None = Field(
        default=None, gt=0, description="The test case's own heating is then `heat` over this"
    )
    neighbours: tuple[Text, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, (off, on) in self.heating.items():
            if off == on:
                raise KeyProblem(f"heating.{name}", "the values for off and on are the same.")
        if self.full_heat_w and not self.heat:
            raise KeyProblem("full_heat_w", "it goes with `heat`.")
        return self


class PointMap(Settings):
    """Which of a test case's points are what."""

    zones: dict[Text, ZonePoints] = Field(min_length=1, description="The main one first")
    outdoor: Text
    solar: Text = Field(description="Global irradiance on the horizontal")
    shared: Levels = Field(default={}, description="Inputs that are on while any zone heats")
    pump: Text | None = Field(
        default=None, description="The input that is above 0 while water reaches the valves"
    )
    electricity: tuple[Text, ...] = Field(
        default=(), description="All that a heat pump draws. Without any, the fuel is gas."
    )
    supply_c: float | None = Field(default=None, ge=20, le=90, description="Usual, of a heat pump")
    floor_m2: float | None = Field(default=None, gt=0)
    whole_house: bool = Field(default=True, description="Nothing is heated besides `zones`")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, zone in self.zones.items():
            if any(neighbour(name).name in names for names in RESERVED.values()):
                raise KeyProblem(f"zones.{name}", "this name is taken.")
            others = [other for other in self.zones if other != name]
            for other in set(zone.neighbours) - set(others):
                raise KeyProblem(
                    f"zones.{name}.neighbours", f"found {brief(other)}. {suggest(other, others)}"
                )
        return self


def shipped_cases() -> list[str]:
    """The test cases whose maps gotl has."""
    return sorted(file.stem for file in BOPTEST_MAPS.glob("*.yaml"))


class BoptestHouse(Settings):
    boptest: Annotated[str, AfterValidator(_url)]
    testcase: Annotated[str, AfterValidator(_testcase)]
    scenario: Annotated[BoptestScenario, BeforeValidator(_period_alone)] = BoptestScenario()
    season: SeasonSettings = SeasonSettings()
    points: PointMap | None = Field(default=None, description="Else the shipped map")
    timeout: Duration = Field(default="20min", description="For one answer of the server")
    queue_timeout: Duration = Field(default="5min", description="For a free worker")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.points and self._name not in shipped_cases():
            raise KeyProblem(
                "testcase",
                f"gotl has no map of {brief(self.testcase)}. "
                f"{suggest(self._name, shipped_cases())} Another test case needs `points`.",
            )
        for key in ("timeout", "queue_timeout"):
            if not 0 < seconds(getattr(self, key)) <= 86400:
                raise KeyProblem(key, "it takes up to a day, and above 0.")
        return self

    @property
    def _name(self) -> str:
        return self.testcase.rpartition("/")[2]

    def point_map(self) -> PointMap:
        """The house's own `points`, or else the shipped map of its test case."""
        if self.points:
            return self.points
        path = BOPTEST_MAPS / f"{self._name}.yaml"
        return validate(PointMap, read_yaml(path), str(path))

    def scenario_keys(self) -> dict[str, Any]:
        """The scenario, as the server takes it."""
        keys = self.scenario.model_dump(exclude_none=True)
        return keys | {"seed": _FOR_SEED_0} if self.scenario.seed == 0 else keys
