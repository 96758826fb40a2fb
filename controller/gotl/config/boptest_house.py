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
    raise ValueError(
        "this must be a URL such as http://127.0.0.1:8000, with no user name or query."
    )


def _testcase(name: str) -> str:
    if not re.fullmatch(r"(\w[\w.-]*/)?\w[\w.-]*", name, re.ASCII):
        raise ValueError(f"found {brief(name)}, but it takes a name, or namespace/name.")
    return name


def _period_alone(value: object) -> object:
    """`scenario: peak_heat_day` is short for `scenario: {time_period: peak_heat_day}`."""
    return {"time_period": value} if isinstance(value, str) else value


# The server ignores a key that it does not know, so the keys are listed and checked here.
class BoptestScenario(Settings):
    """BOPTEST's own scenario keys, which are passed to the server."""

    time_period: Text | None = Field(
        default=None,
        description="Name of one of the test case's periods, such as `typical_heat_day`. "
        "Default: `peak_heat_day`, unless `season.start` is set.",
    )
    electricity_price: Literal["constant", "dynamic", "highly_dynamic"] | None = Field(
        default=None, description="Electricity tariff. Default: the server's constant price."
    )
    temperature_uncertainty: Uncertainty | None = Field(
        default=None,
        description="Level of error in the forecast of the outdoor temperature. Default: no error.",
    )
    solar_uncertainty: Uncertainty | None = Field(
        default=None,
        description="Level of error in the forecast of the irradiance. Default: no error.",
    )
    seed: int | None = Field(
        default=None,
        ge=0,
        description="Random seed of the forecast errors. The server takes 0 for no seed, so "
        "4,000,000,000 is sent in its place.",
    )

    @property
    def is_uncertain(self) -> bool:
        """Whether the weather's forecasts have errors."""
        return bool({self.temperature_uncertainty, self.solar_uncertainty} - {None, "none"})


class ZonePoints(Settings):
    """The points of one zone of a test case."""

    id: Text = Field(
        description="The zone's identifier in BOPTEST's forecasts, such as the 1 in "
        "`LowerSetp[1]`.",
    )
    room: Text = Field(description="Measurement point of the room temperature.")
    heating: Levels = Field(
        min_length=1,
        description="Input points that heat the zone, each with its values as `[off, on]`. The "
        "first also shows what the built-in controller did.",
    )
    modulates: bool = Field(
        default=False,
        description="Whether values between off and on are sent. If `false`, a share of full "
        "output is applied as that share of the step, in whole minutes.",
    )
    heat: Text | None = Field(
        default=None, description="Measurement point of the heat delivered to the zone."
    )
    full_heat_w: float | None = Field(
        default=None,
        gt=0,
        description="Heat at full output. If set, the built-in controller's heating is taken to "
        "be `heat` divided by this.",
    )
    neighbours: tuple[Text, ...] = Field(
        default=(),
        description="Names of the other zones whose temperatures are inputs of this zone's model.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, (off, on) in self.heating.items():
            if off == on:
                raise KeyProblem(f"heating.{name}", "the values for off and on are the same.")
        if self.full_heat_w and not self.heat:
            raise KeyProblem("full_heat_w", "this key needs `heat` too.")
        return self


class PointMap(Settings):
    """The test case's points that gotl reads and writes. Units and bounds come from the server."""

    zones: dict[Text, ZonePoints] = Field(
        min_length=1,
        description="Heated zones, by a name of your choice. The first is the main zone.",
    )
    outdoor: Text = Field(description="Measurement point of the outdoor dry-bulb temperature.")
    solar: Text = Field(description="Measurement point of the global horizontal irradiance.")
    shared: Levels = Field(
        default={},
        description="Input points that are on while any controlled zone heats, each with its "
        "values as `[off, on]`.",
    )
    pump: Text | None = Field(
        default=None,
        description="Input point that is above 0 while water flows. Under the built-in "
        "controller, an open valve counts as heating only during that time.",
    )
    electricity: tuple[Text, ...] = Field(
        default=(),
        description="Measurement points that add up to the heat pump's electric power. If there "
        "are none, heat is bought at the price of gas.",
    )
    supply_c: float | None = Field(
        default=None, ge=20, le=90, description="Usual supply temperature of the heat pump."
    )
    floor_m2: float | None = Field(
        default=None, gt=0, description="Floor area, for figures per m²."
    )
    whole_house: bool = Field(
        default=True, description="Whether `zones` covers everything that is heated."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, zone in self.zones.items():
            if any(neighbour(name).name in names for names in RESERVED.values()):
                raise KeyProblem(f"zones.{name}", "gotl uses this name itself. Rename the zone.")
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
    """A test case on a running BOPTEST server."""

    boptest: Annotated[str, AfterValidator(_url)] = Field(
        description="URL of the server, such as `http://127.0.0.1:8000`. Proxy settings in the "
        "environment are ignored.",
    )
    testcase: Annotated[str, AfterValidator(_testcase)] = Field(
        description="Name of the test case, or `namespace/name`."
    )
    scenario: Annotated[BoptestScenario, BeforeValidator(_period_alone)] = Field(
        default=BoptestScenario(),
        description="Period, tariff and forecast errors. A name alone is short for "
        "`{time_period: NAME}`.",
    )
    season: SeasonSettings = Field(
        default=SeasonSettings(),
        description="Dates, which lie in 2019. `days` cuts a period short. `start`, with `end` "
        "or `days`, replaces `scenario.time_period`. Default: 14 days.",
    )
    points: PointMap | None = Field(
        default=None,
        description="Map of the test case's points. Default: the shipped map, if gotl has one "
        "for this test case.",
    )
    timeout: Duration = Field(
        default="20min",
        description="Longest wait for one answer from the server, as a duration of up to a day. "
        "The default equals the server's own limit.",
    )
    queue_timeout: Duration = Field(
        default="5min",
        description="Longest wait for a free worker on the server, as a duration of up to a day.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.points and self._name not in shipped_cases():
            raise KeyProblem(
                "testcase",
                f"gotl has no point map for {brief(self.testcase)}. "
                f"{suggest(self._name, shipped_cases())} For another test case, give `points`.",
            )
        for key in ("timeout", "queue_timeout"):
            if not 0 < seconds(getattr(self, key)) <= 86400:
                raise KeyProblem(key, "this must be longer than 0 and at most a day.")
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
