"""Every setting of the controller. The season loop and the service share them."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gotl.config.base import KeyProblem, Settings, brief
from gotl.config.comfort import Clock, ComfortSettings, minute_of_day
from gotl.config.prices import CarbonPrice, Charges
from gotl.core.errors import suggest
from gotl.core.timeline import MAX_HORIZON

PREDICTORS = ("gotl", "source", "target", "ensemble", "warm", "oracle", "bayes", "rc")
FROM_NOTHING = ("target", "rc")  # they take no source, for their outlet model either
MAX_ENUMERATED = 24
MAX_KAPPA = 1e9


def named_or_plugin(*names: str) -> AfterValidator:
    def check(value: str) -> str:
        if value in names or re.fullmatch(r"[\w.]+:[\w.]+", value):
            return value
        raise ValueError(
            f"found {brief(value)}. {suggest(value, names)} Your own is written module:factory."
        )

    return AfterValidator(check)


def one_of(*names: str) -> AfterValidator:
    def check(value: str) -> str:
        if value not in names:
            raise ValueError(f"found {brief(value)}. {suggest(value, names)}")
        return value

    return AfterValidator(check)


def _zones(value: object) -> object:
    if value in ("main", "all"):
        return value
    if isinstance(value, list | tuple) and value and all(type(x) in (str, int) for x in value):
        return tuple(map(str, value))
    raise ValueError(
        f"found {brief(value)}, but it takes 'main', 'all', or a list such as [living, top]."
    )


class LearningSettings(Settings):
    lags: int = Field(3, ge=1, le=12, description="Past steps in the model")
    interval_steps: int = Field(12, ge=1, le=96, description="Steps between updates and scores")
    forgetting: float = Field(0.999, ge=0.9, le=1, description="Of the recursive model, a sample")
    initial_covariance: float = Field(100, ge=1e-8, le=1e8, description="Of the recursive model")
    alpha_start: float = Field(1, ge=0, le=1, description="First weight of the source model")
    alpha_step: float = Field(0.025, ge=0.001, le=1, description="Grid of α; it must divide 1")
    alpha_forgetting: float = Field(1, gt=0, le=1, description="Of α's errors, an interval")
    discount: float = Field(0.995, gt=0, le=1, description="Of α's errors, inside an interval")
    loss_cap_k2: float = Field(300, gt=0, le=1e12, description="Most that one interval counts")
    ensemble_alpha: float = Field(0.5, ge=0, le=1, description="Fixed weight of `ensemble`")
    source_setpoint_c: float = Field(21, ge=5, le=35, description="Thermostat of source seasons")
    tca_components: tuple[Annotated[int, Field(ge=1)], ...] = Field(
        (5, 10, 15, 20, 25, 30), min_length=1, max_length=50, description="Candidates for m"
    )
    tca_mu: tuple[Annotated[float, Field(ge=1e-6, le=1e12)], ...] = Field(
        (0.01, 1, 100, 1e4, 1e6), min_length=1, max_length=50, description="Candidates for μ"
    )
    bayes_fleet: bool = Field(
        True, description="`bayes` weighs the shipped fleet beside the sources"
    )
    idle_days: float = Field(
        3, gt=0, le=1e4, description="The controller stops learning after this long without heat"
    )

    @model_validator(mode="after")
    def _grid_reaches_one(self) -> Self:
        if abs(round(1 / self.alpha_step) * self.alpha_step - 1) > 1e-9:
            nearest = 1 / round(1 / self.alpha_step)
            raise KeyProblem("alpha_step", f"it must divide 1; the nearest is {nearest:.12g}.")
        return self


class MpcSettings(Settings):
    kappa: float | None = Field(
        None, ge=0, le=MAX_KAPPA, description="Weight of comfort against cost, in the prices' money"
    )
    kappa_per_price: float = Field(
        100, ge=0, le=MAX_KAPPA, description="If `kappa` is unset, it is this × a kWh's usual price"
    )
    horizon: int = Field(12, ge=1, le=MAX_HORIZON, description="Steps in a plan")
    replan_steps: int = Field(2, ge=1, description="Steps applied from each plan")
    track: Literal["setpoint", "band"] = Field("setpoint", description="What comfort is")
    band_margin: bool = Field(
        False, description="Keep the predictor's error clear of the band's edge"
    )
    heating: Literal["on-off", "modulating"] = Field("on-off", description="What a valve can do")
    min_output: float = Field(0, ge=0, le=1, description="Of a modulating valve that is open")
    change_cost: float | None = Field(
        None,
        ge=0,
        le=1e9,
        description="Of a change in heat, squared; else a tenth of a step's cost",
    )
    supply: Literal["fixed", "planned"] = Field("fixed", description="The water's temperature")
    supply_min_c: float = Field(20, ge=15, le=90, description="Lowest planned supply temperature")
    supply_max_c: float = Field(50, ge=20, le=90, description="Highest planned supply temperature")
    supply_writes_per_day: float | None = Field(
        None, ge=1, le=96, description="Mean changes of the supply; 8 in plans of a day or more"
    )
    valve_moves_per_day: float | None = Field(
        None, ge=2, le=96, description="Mean moves of a valve; 12 in a heat pump's plans of a day"
    )
    min_open: int = Field(0, ge=0, le=100, description="Circuits that must flow while any does")
    zones: Annotated[Literal["main", "all"] | tuple[str, ...], BeforeValidator(_zones)] = Field(
        "main", description="Zones that the controller owns: `main`, `all`, or a list of names"
    )
    rounds: int = Field(2, ge=1, le=10, description="Passes over the zones, with `zones: all`")
    min_on_steps: int = Field(1, ge=1, le=48, description="Shortest time with flow")
    min_off_steps: int = Field(1, ge=1, le=48, description="Shortest time without flow")
    guard: bool = Field(True, description="`false` gives the paper's bare controller")
    solver: Literal["auto", "enumerate", "milp"] = Field("auto", description="How plans are found")
    milp_backend: Literal["highs", "scip"] = Field("highs", description="Behind `solver: milp`")
    max_nodes: int = Field(200_000, ge=100, le=10**8, description="Work on one plan, for `auto`")
    beta_kw_k: float | None = Field(
        None, gt=0, le=1e4, description="Heat per kelvin of the water's drop; else flow × 4.18"
    )
    gamma_kw_s_m3: float = Field(527.8, ge=0, le=1e7, description="Pump power per volume flow")

    @model_validator(mode="after")
    def _plan_is_possible(self) -> Self:
        if self.replan_steps > self.horizon:
            raise KeyProblem("replan_steps", f"it can be at most the horizon, {self.horizon}.")
        if self.solver == "enumerate" and self.horizon > MAX_ENUMERATED:
            raise KeyProblem(
                "solver",
                f"'enumerate' takes at most {MAX_ENUMERATED} steps, and the horizon is "
                f"{self.horizon}. Use 'auto'.",
            )
        if (self.solver, self.milp_backend, self.track) == ("milp", "highs", "band"):
            raise KeyProblem("milp_backend", "'highs' cannot take `track: band`. Use 'scip'.")
        if self.supply_min_c >= self.supply_max_c:
            raise KeyProblem(
                "supply_min_c", f"it must be below the highest, {self.supply_max_c:g}."
            )
        if self.solver != "auto" and self.is_continuous:
            raise KeyProblem("solver", "modulating heat and a planned supply take 'auto'.")
        if self.band_margin and self.track != "band":
            raise KeyProblem("band_margin", "it needs `track: band`.")
        return self

    @property
    def is_continuous(self) -> bool:
        """Whether plans are of shares of heat. So are long on/off plans in a band, for speed."""
        long_band = (self.track, self.solver) == ("band", "auto") and self.horizon > MAX_ENUMERATED
        return self.heating == "modulating" or self.supply == "planned" or long_band


class GuardSettings(Settings):
    minimum_c: float = Field(16, ge=-30, le=35, description="The guard heats below it")
    maximum_c: float | None = Field(
        None, ge=5, le=60, description="No heating above it; else 26, or the top of the band"
    )
    release_k: float = Field(1, ge=0, le=20, description="It hands back this far above")
    min_gain_k: float = Field(0.1, ge=0, le=20, description="Least effect of six hours' heating")
    max_change_k: float = Field(15, gt=0, le=1e3, description="More in six hours is divergence")

    @model_validator(mode="after")
    def _ceiling_is_above_floor(self) -> Self:
        if self.maximum_c is not None and self.maximum_c <= self.minimum_c + self.release_k:
            lowest_c = self.minimum_c + self.release_k
            raise KeyProblem("maximum_c", f"it must exceed minimum_c + release_k, {lowest_c:g}.")
        return self


class ThermostatSettings(Settings):
    setpoint_c: float | None = Field(None, ge=5, le=35, description="Else `comfort`'s set point")
    offset_k: float = Field(0, ge=-10, le=10, description="Added to the set point")
    hysteresis_k: float = Field(1, ge=0, le=10, description="Between switching on and off")
    setback_k: float = Field(3, ge=0, le=20, description="`programmable`: drop while absent")
    preheat_h: float = Field(2, ge=0, le=24, description="`programmable`: head start")


class SensorSettings(Settings):
    max_jump_k: float = Field(3, gt=0, le=100, description="A larger step indoors needs a cause")
    stuck_h: float = Field(6, ge=1, le=1e4, description="A reading unchanged so long may be dead")
    bridge_h: float = Field(2, ge=0, le=24, description="How long the model stands in for it")


LONGEST_BLOCK_H = 16  # no utility blocks a heat pump for longer


class HeatPumpSettings(Settings):
    carnot_share: float = Field(0.45, gt=0, le=1, description="Share of the ideal COP")
    supply_c: float = Field(45, ge=20, le=90, description="Where the house does not show it")
    max_cop: float = Field(7, ge=1, le=20, description="COP in mild weather")
    capacity_kw: float | None = Field(None, gt=0, le=1e6, description="Most heat that it gives")
    least_kw: float | None = Field(
        None, ge=0, le=1e6, description="Least heat that it gives without starting and stopping"
    )
    blocked: dict[Clock, Clock] = Field(
        {}, max_length=24, description="Daily times when it may not run, each as `from: until`"
    )

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        if self.least_kw and self.capacity_kw and self.least_kw > self.capacity_kw:
            raise KeyProblem("least_kw", f"this can be at most capacity_kw, {self.capacity_kw:g}.")
        for start in (start for start, end in self.blocked.items() if start == end):
            raise KeyProblem("blocked", f"the time from {start} must end at another time.")
        minutes = sum(
            (minute_of_day(end) - minute_of_day(start)) % 1440
            for start, end in self.blocked.items()
        )
        if minutes > 60 * LONGEST_BLOCK_H:
            raise KeyProblem(
                "blocked",
                f"these times add up to {minutes / 60:.1f} hours a day, and {LONGEST_BLOCK_H} is "
                "the most. Each is written as `from: until`.",
            )
        return self


class TankSettings(Settings):
    """A hot-water tank that the controller heats through its thermostat's set point."""

    comfort_c: float = Field(40, ge=30, le=60, description="Water that is drawn must be so warm")
    max_c: float = Field(55, ge=40, le=65, description="Highest set point that is sent")
    hysteresis_k: float = Field(
        5, ge=0.5, le=15, description="How far below its set point the tank starts to be heated"
    )
    volume_l: float = Field(300, ge=30, le=5000, description="Volume of the tank, in litres")

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.max_c < (least_c := self.comfort_c + self.hysteresis_k + 5):
            raise KeyProblem(
                "max_c",
                f"this must be at least {least_c:g}, 5 K above comfort_c + hysteresis_k. "
                "Or lower one of those, so that a plan can choose when the tank is heated.",
            )
        return self


class ControllerSettings(Settings):
    predictor: Annotated[str, named_or_plugin(*PREDICTORS)] = Field(
        "gotl", description=f"{', '.join(PREDICTORS)}, or module:factory"
    )
    step_minutes: Literal[15, 30, 60] = Field(30, description="Length of a step")
    learning: LearningSettings = LearningSettings()
    mpc: MpcSettings = MpcSettings()
    guard: GuardSettings = GuardSettings()
    thermostat: ThermostatSettings = ThermostatSettings()
    sensors: SensorSettings = SensorSettings()
    comfort: ComfortSettings = ComfortSettings()
    heat_pump: HeatPumpSettings | None = Field(
        None, description="If unset, 1 kWh of heat costs 1 kWh"
    )
    tank: TankSettings | None = Field(
        None, description="If unset, the heat pump's own thermostat heats the tank"
    )
    prices: Charges | None = Field(None, description="Charges beside the forecast's prices")
    carbon: CarbonPrice | None = Field(None, description="If set, the forecast has intensities")

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    @property
    def feed_in(self) -> float:
        """What an exported kWh earns, where no forecast says so."""
        return self.prices.feed_in if self.prices else 0.0

    @property
    def lookahead_h(self) -> float:
        """How far a baseline reads the forecast."""
        return self.thermostat.preheat_h
