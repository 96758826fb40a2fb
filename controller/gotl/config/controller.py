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
            f"found {brief(value)}. {suggest(value, names)} Name your own as module:factory."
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
    """How the predictors learn.

    The source model is fitted to the source houses, and the target model is learned online in the
    controlled house, by recursive least squares. The predictor `gotl` blends the two, with the
    weight α on the source model.
    """

    lags: int = Field(
        3,
        ge=1,
        le=12,
        description="Order of the linear model: the number of past steps among its regressors.",
    )
    interval_steps: int = Field(
        12,
        ge=1,
        le=96,
        description="Length of a learning interval. After each interval, the predictor's "
        "forecast of it is scored and the model is updated.",
    )
    forgetting: float = Field(
        0.999, ge=0.9, le=1, description="Forgetting factor per sample. 1 forgets nothing."
    )
    initial_covariance: float = Field(
        100,
        ge=1e-8,
        le=1e8,
        description="Initial covariance of recursive least squares, as a multiple of the "
        "identity matrix. A larger value lets the target model move away from its start faster.",
    )
    alpha_start: float = Field(
        1, ge=0, le=1, description="Initial value of α, the weight of the source model."
    )
    alpha_step: float = Field(
        0.025,
        ge=0.001,
        le=1,
        description="Spacing of the grid on which α moves, by at most one step per interval. 1 "
        "must be a whole multiple of it.",
    )
    alpha_forgetting: float = Field(
        1,
        gt=0,
        le=1,
        description="Forgetting factor per interval for the accumulated errors from which α is "
        "chosen. 1 forgets nothing.",
    )
    discount: float = Field(
        0.995,
        gt=0,
        le=1,
        description="Discount factor per step on the squared errors within one interval, from "
        "which α is chosen. The interval's last error has the weight 1.",
    )
    loss_cap_k2: float = Field(
        300,
        gt=0,
        le=1e12,
        description="Cap on one interval's sum of squared errors, in K², so that one diverged "
        "forecast does not count for ever.",
    )
    ensemble_alpha: float = Field(
        0.5, ge=0, le=1, description="Fixed weight of the source model in the predictor `ensemble`."
    )
    source_setpoint_c: float = Field(
        21,
        ge=5,
        le=35,
        description="Set point of the thermostat under which a source house is simulated.",
    )
    tca_components: tuple[Annotated[int, Field(ge=1)], ...] = Field(
        (5, 10, 15, 20, 25, 30),
        min_length=1,
        max_length=50,
        description="Numbers of components m that cross-validation tries, when transfer "
        "component analysis (TCA) combines several sources.",
    )
    tca_mu: tuple[Annotated[float, Field(ge=1e-6, le=1e12)], ...] = Field(
        (0.01, 1, 100, 1e4, 1e6),
        min_length=1,
        max_length=50,
        description="Regularisation weights μ that cross-validation tries for TCA.",
    )
    bayes_fleet: bool = Field(
        True,
        description="Whether the predictor `bayes` uses the shipped fleet of houses as a prior, "
        "in addition to the sources.",
    )
    idle_days: float = Field(
        3,
        gt=0,
        le=1e4,
        description="Time without heating after which learning pauses, so that a summer does not "
        "erase what was learned in winter.",
    )

    @model_validator(mode="after")
    def _grid_reaches_one(self) -> Self:
        if abs(round(1 / self.alpha_step) * self.alpha_step - 1) > 1e-9:
            nearest = 1 / round(1 / self.alpha_step)
            raise KeyProblem(
                "alpha_step",
                f"the step must divide 1 evenly. The nearest that does is {nearest:.12g}.",
            )
        return self


class MpcSettings(Settings):
    """The model predictive controller (MPC): its objective, horizon, actuators and solver."""

    kappa: float | None = Field(
        None,
        ge=0,
        le=MAX_KAPPA,
        description="κ, the weight of the squared comfort error against cost, in the currency of "
        "the prices. A higher value buys more comfort. Default: `kappa_per_price` times the "
        "usual price of a kWh.",
    )
    kappa_per_price: float = Field(
        100,
        ge=0,
        le=MAX_KAPPA,
        description="κ as a multiple of the usual price of a kWh, which is about the median of "
        "the daily mean prices, or 1 without prices. It is used only if `kappa` is unset.",
    )
    horizon: int = Field(12, ge=1, le=MAX_HORIZON, description="Planning horizon, in steps.")
    replan_steps: int = Field(
        2,
        ge=1,
        description="Number of steps that are applied from each plan before a new one is made. "
        "It can be at most `horizon`.",
    )
    track: Literal["setpoint", "band"] = Field(
        "setpoint",
        description="What the comfort error is measured from: the `setpoint`, or the nearer edge "
        "of the comfort `band`, inside which there is no error.",
    )
    band_margin: bool = Field(
        False,
        description="Whether plans keep the predictor's 90% interval inside the comfort band, "
        "and not only its forecast. It needs `track: band`.",
    )
    heating: Literal["on-off", "modulating"] = Field(
        "on-off",
        description="Type of the valves: `on-off`, or `modulating` with any output from 0 to 1.",
    )
    min_output: float = Field(
        0,
        ge=0,
        le=1,
        description="Lowest output of a modulating valve that is open, as a share of full "
        "output. Less heat is delivered by opening it this far in only some of the steps.",
    )
    change_cost: float | None = Field(
        None,
        ge=0,
        le=1e9,
        description="Penalty on the squared change in a zone's heat from one step to the next, "
        "with heat as a share of full output. It is in the currency of the prices. Default: a "
        "tenth of the cost of one step at full heat, and 0 in exact on/off plans.",
    )
    supply: Literal["fixed", "planned"] = Field(
        "fixed",
        description="Whether the supply temperature stays `fixed`, or is `planned` by the MPC. "
        "In a run, `planned` needs `zones: all`.",
    )
    supply_min_c: float = Field(
        20, ge=15, le=90, description="Lowest supply temperature that a plan may choose."
    )
    supply_max_c: float = Field(
        50, ge=20, le=90, description="Highest supply temperature that a plan may choose."
    )
    supply_writes_per_day: float | None = Field(
        None,
        ge=1,
        le=96,
        description="Budget for changes of a planned supply temperature, as a mean per day. 96 "
        "lifts the limit. Default: 8 with a horizon of a day or more, otherwise no limit.",
    )
    valve_moves_per_day: float | None = Field(
        None,
        ge=2,
        le=96,
        description="Budget for the moves of each valve, as a mean per day. 96 lifts the limit. "
        "Default: 12 with a heat pump and a horizon of a day or more. Other plans, and exact "
        "on/off plans, have no limit by default.",
    )
    min_open: int = Field(
        0,
        ge=0,
        le=100,
        description="Smallest number of heating circuits that are open while any is, to ensure a "
        "minimum flow. The coldest rooms' circuits are opened to reach it.",
    )
    zones: Annotated[Literal["main", "all"] | tuple[str, ...], BeforeValidator(_zones)] = Field(
        "main",
        description="Zones that the controller drives: `main`, `all`, or a list such as "
        "`[living, top]`. If a list leaves out the main zone, the first of the house's zones "
        "that it names becomes the main one. The service drives all zones of its set-up.",
    )
    rounds: int = Field(
        2,
        ge=1,
        le=10,
        description="Number of passes over the zones, when on/off plans are made for one zone "
        "after another.",
    )
    min_on_steps: int = Field(
        1, ge=1, le=48, description="Minimum time for which a valve stays open."
    )
    min_off_steps: int = Field(
        1, ge=1, le=48, description="Minimum time for which a valve stays closed."
    )
    guard: bool = Field(
        True,
        description="Whether the safety guard may overrule the plan. `false` gives the "
        "controller of the GOTL paper, which has none.",
    )
    solver: Literal["auto", "enumerate", "milp"] = Field(
        "auto",
        description="Solver for on/off plans. `enumerate` scores every plan, for a horizon of up "
        "to 24 steps. `milp` solves a mixed-integer program. `auto` uses enumeration or branch "
        "and bound, and is the only choice for modulating valves or a planned supply temperature.",
    )
    milp_backend: Literal["highs", "scip"] = Field(
        "highs", description="Library that `solver: milp` uses. `track: band` needs `scip`."
    )
    max_nodes: int = Field(
        200_000,
        ge=100,
        le=10**8,
        description="Limit on the branch-and-bound nodes per plan with `solver: auto`. At the "
        "limit, the best plan so far is used.",
    )
    beta_kw_k: float | None = Field(
        None,
        gt=0,
        le=1e4,
        description="β, the heat output at full flow per kelvin by which the water cools in the "
        "circuit, in kW/K. Default: the zone's full flow times 4.18 kJ/(kg·K).",
    )
    gamma_kw_s_m3: float = Field(
        527.8,
        ge=0,
        le=1e7,
        description="γ, the circulation pump's power per volume flow, in kW per m³/s.",
    )

    @model_validator(mode="after")
    def _plan_is_possible(self) -> Self:
        if self.replan_steps > self.horizon:
            raise KeyProblem(
                "replan_steps", f"this must not exceed the horizon, which is {self.horizon}."
            )
        if self.solver == "enumerate" and self.horizon > MAX_ENUMERATED:
            raise KeyProblem(
                "solver",
                f"'enumerate' takes at most {MAX_ENUMERATED} steps, and the horizon is "
                f"{self.horizon}. Use 'auto'.",
            )
        if (self.solver, self.milp_backend, self.track) == ("milp", "highs", "band"):
            raise KeyProblem("milp_backend", "'highs' cannot solve `track: band`. Use 'scip'.")
        if self.supply_min_c >= self.supply_max_c:
            raise KeyProblem(
                "supply_min_c", f"this must be below supply_max_c, which is {self.supply_max_c:g}."
            )
        if self.solver != "auto" and self.is_continuous:
            raise KeyProblem(
                "solver", "only 'auto' can plan modulating valves or the supply temperature."
            )
        if self.band_margin and self.track != "band":
            raise KeyProblem("band_margin", "this setting needs `mpc.track: band`.")
        return self

    @property
    def is_continuous(self) -> bool:
        """Whether plans are of shares of heat. So are long on/off plans in a band, for speed."""
        long_band = (self.track, self.solver) == ("band", "auto") and self.horizon > MAX_ENUMERATED
        return self.heating == "modulating" or self.supply == "planned" or long_band


class GuardSettings(Settings):
    """The safety guard, which overrules the plan at temperature limits or if the model is unfit."""

    minimum_c: float = Field(
        16,
        ge=-30,
        le=35,
        description="Room temperature below which the guard heats, whatever the plan says. A set "
        "point below this value lowers the limit too.",
    )
    maximum_c: float | None = Field(
        None,
        ge=5,
        le=60,
        description="Room temperature above which there is no heating. Default: 26 °C, or the "
        "top of the comfort band if that is higher.",
    )
    release_k: float = Field(
        1,
        ge=0,
        le=20,
        description="Hysteresis of the lower limit: the guard heats until the room is this far "
        "above it.",
    )
    min_gain_k: float = Field(
        0.1,
        ge=0,
        le=20,
        description="Smallest rise in room temperature that the model must predict for six hours "
        "of heating. If it predicts less, a thermostat takes over.",
    )
    max_change_k: float = Field(
        15,
        gt=0,
        le=1e3,
        description="Largest change in room temperature that the model may predict for six "
        "hours. If it predicts more, it counts as diverged, and a thermostat takes over.",
    )

    @model_validator(mode="after")
    def _ceiling_is_above_floor(self) -> Self:
        if self.maximum_c is not None and self.maximum_c <= self.minimum_c + self.release_k:
            lowest_c = self.minimum_c + self.release_k
            raise KeyProblem(
                "maximum_c", f"this must be above minimum_c + release_k, which is {lowest_c:g}."
            )
        return self


class ThermostatSettings(Settings):
    """The on/off baselines `thermostat` and `programmable`."""

    setpoint_c: float | None = Field(
        None,
        ge=5,
        le=35,
        description="Set point of the thermostat. Default: the set point of `comfort`.",
    )
    offset_k: float = Field(
        0,
        ge=-10,
        le=10,
        description="Offset added to the set point. If this and `setpoint_c` are unset, a run "
        "searches for its baseline's best offset.",
    )
    hysteresis_k: float = Field(
        1,
        ge=0,
        le=10,
        description="Width of the dead band between switching on and switching off. The guard's "
        "fallback thermostat uses it too.",
    )
    setback_k: float = Field(
        3, ge=0, le=20, description="Set-back of `programmable` while nobody is in."
    )
    preheat_h: float = Field(
        2,
        ge=0,
        le=24,
        description="Pre-heating time of `programmable`: the set-back ends this long before "
        "somebody comes.",
    )


class SensorSettings(Settings):
    """When the controller stops believing a sensor."""

    max_jump_k: float = Field(
        3,
        gt=0,
        le=100,
        description="Largest change in room temperature from one step to the next that is "
        "believed without a cause, such as heating or an open window.",
    )
    stuck_h: float = Field(
        6,
        ge=1,
        le=1e4,
        description="Time after which an unchanged room temperature counts as a stuck sensor, if "
        "the model says that it should have moved.",
    )
    bridge_h: float = Field(
        2,
        ge=0,
        le=24,
        description="Time for which the model's estimate replaces a missing room temperature. "
        "After that, the heating follows the weather.",
    )


LONGEST_BLOCK_H = 16  # no utility blocks a heat pump for longer


class HeatPumpSettings(Settings):
    """The heat pump that turns electricity into heat.

    Without this section, 1 kWh of heat costs 1 kWh, unless a simulated house has a heat pump of its
    own. `heat_pump: {}` takes the defaults.
    """

    carnot_share: float = Field(
        0.45,
        gt=0,
        le=1,
        description="COP as a share of the Carnot COP between the outdoor and the supply "
        "temperature.",
    )
    supply_c: float = Field(
        45,
        ge=20,
        le=90,
        description="Supply temperature assumed when it is not measured, and the house does not "
        "state it.",
    )
    max_cop: float = Field(
        7, ge=1, le=20, description="Upper limit on the COP, which is reached in mild weather."
    )
    capacity_kw: float | None = Field(
        None,
        gt=0,
        le=1e6,
        description="Maximum heat output, for all rooms together. Default: that of a simulated "
        "house's own heat pump, otherwise no limit.",
    )
    least_kw: float | None = Field(
        None,
        ge=0,
        le=1e6,
        description="Lowest heat output at which the compressor runs without cycling. Default: "
        "that of a simulated house's own heat pump, otherwise none.",
    )
    blocked: dict[Clock, Clock] = Field(
        {},
        max_length=24,
        description="Daily periods in which the heat pump may not run, each as `from: until`, as "
        'in `{"11:00": "12:00", "17:00": "19:00"}`. They may add up to 16 hours.',
    )

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        if self.least_kw and self.capacity_kw and self.least_kw > self.capacity_kw:
            raise KeyProblem(
                "least_kw", f"this must not exceed capacity_kw, which is {self.capacity_kw:g}."
            )
        for start in (start for start, end in self.blocked.items() if start == end):
            raise KeyProblem(
                "blocked", f"the period that starts at {start} also ends then. Give another end."
            )
        minutes = sum(
            (minute_of_day(end) - minute_of_day(start)) % 1440
            for start, end in self.blocked.items()
        )
        if minutes > 60 * LONGEST_BLOCK_H:
            raise KeyProblem(
                "blocked",
                f"these times add up to {minutes / 60:.1f} hours a day, but the limit is "
                f"{LONGEST_BLOCK_H}. Write each as `from: until`.",
            )
        return self


class TankSettings(Settings):
    """A hot-water tank that the controller heats through its thermostat's set point.

    With this section, even as `tank: {}`, the controller plans the tank. Without it, the tank is
    left to the heat pump's own thermostat.
    """

    comfort_c: float = Field(
        40, ge=30, le=60, description="Lowest acceptable tank temperature while hot water is drawn."
    )
    max_c: float = Field(
        55,
        ge=40,
        le=65,
        description="Highest set point that is sent to the tank's thermostat. It must be at "
        "least 5 K above `comfort_c` + `hysteresis_k`.",
    )
    hysteresis_k: float = Field(
        5,
        ge=0.5,
        le=15,
        description="Hysteresis of the tank's thermostat: heating starts this far below the set "
        "point.",
    )
    volume_l: float = Field(
        300,
        ge=30,
        le=5000,
        description="Volume of the tank, in litres. If this is left at 300, a simulated house's "
        "own `tank_l` is used.",
    )

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.max_c < (least_c := self.comfort_c + self.hysteresis_k + 5):
            raise KeyProblem(
                "max_c",
                f"this must be at least {least_c:g}, 5 K above comfort_c + hysteresis_k. "
                "Raise it, or lower one of those, so that a plan can choose when to heat the tank.",
            )
        return self


class ControllerSettings(Settings):
    """The settings of the controller, which a run's config and the service share."""

    predictor: Annotated[str, named_or_plugin(*PREDICTORS)] = Field(
        "gotl",
        description="Model that forecasts the room temperature. `source` is fitted to the source "
        "houses, and `target` is learned online from nothing. `gotl` blends the two with a "
        "learned weight, and `ensemble` with a fixed one. `warm` is learned online, starting "
        "from `source`. `oracle` is fitted beforehand to the target's own season. `bayes` is a "
        "Bayesian model with prediction intervals, and `rc` a resistance–capacitance model that "
        "needs no source. In a run, `module:factory` names your own.",
    )
    step_minutes: Literal[15, 30, 60] = Field(30, description="Length of a control step.")
    learning: LearningSettings = Field(LearningSettings(), description="How the predictors learn.")
    mpc: MpcSettings = Field(
        MpcSettings(), description="Objective, horizon, actuators and solver of the MPC."
    )
    guard: GuardSettings = Field(GuardSettings(), description="Limits of the safety guard.")
    thermostat: ThermostatSettings = Field(
        ThermostatSettings(), description="Settings of the on/off thermostats."
    )
    sensors: SensorSettings = Field(
        SensorSettings(), description="Limits of the checks on sensors."
    )
    comfort: ComfortSettings = Field(
        ComfortSettings(), description="Room set points and the comfort band."
    )
    heat_pump: HeatPumpSettings | None = Field(
        None,
        description="Efficiency and limits of the heat pump. If unset, 1 kWh of heat costs 1 kWh.",
    )
    tank: TankSettings | None = Field(
        None,
        description="Hot-water tank to control. If unset, the heat pump's own thermostat heats "
        "the tank.",
    )
    prices: Charges | None = Field(
        None,
        description="Charges besides the forecast's prices. The service takes only `peak_per_kw` "
        "and `feed_in`.",
    )
    carbon: CarbonPrice | None = Field(
        None,
        description="Price of emissions. The service takes only `price_per_kg`, and reads the "
        "intensities from the forecast's `carbon_g_kwh`.",
    )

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
