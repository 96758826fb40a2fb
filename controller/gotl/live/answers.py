"""What a caller gets back. A step is stored and exported in the form in which it is shown."""

from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from gotl.config.comfort import Setpoint
from gotl.config.controller import ControllerSettings
from gotl.config.quantities import Date
from gotl.control.consumption import Basis
from gotl.learning.transfer.model_format import FinalData, ModelData, Number
from gotl.live import limits
from gotl.live.bodies import (
    Body,
    Distinct,
    HouseOptions,
    Time,
    Trial,
    ZoneLayout,
    ZoneName,
    small_parts,
)

EXPORT_VERSION = 1
Series = Annotated[list[Number], Field(max_length=limits.FORECAST_STEPS, fail_fast=True)]


class ExpectedView(BaseModel):
    """What the plan of a zone or of the tank uses, from the coming step to its end."""

    hours: Number
    energy_kwh: Number = Field(description="Bought: the heat or its electricity, and the pump's")
    cost: Number | None = Field(
        description="In the money of the prices, if there are any. Own solar power costs the "
        "feed-in price."
    )


class ZoneExpected(ExpectedView):
    """What a zone's plan uses, from the coming step to its end."""

    heat_kwh: Number
    rough: bool = Field(description="The zone has no full flow and no measured heat to go by")


class PlanView(BaseModel):
    """The plan in force. Its first value belongs to the step in which it was made."""

    step: int = Field(ge=0, le=limits.FORECAST_STEPS, description="The coming step's place in it")
    heating: Series
    room_c: Series = Field(description="Predicted, at the end of each step")
    spread_k: Series | None = Field(description="Half-widths of 90% intervals, from `bayes`")
    supply_c: Series | None = Field(None, description="If the supply temperature is planned")
    objective: Number
    gap: Number = Field(description="0 if the plan is proven best")
    expected: ZoneExpected | None = None


class ScoreView(BaseModel):
    """The model's forecast of the interval that has just ended, with the inputs that acted."""

    rmse_k: Number
    predicted_c: Series
    spread_k: Series | None


class ZoneAnswer(BaseModel):
    """What to do in a zone during the coming step."""

    heating: Number = Field(
        description="1 to open the valve, 0 to close it, a share if modulating; 1 without one"
    )
    flow_kg_s: Number | None = Field(description="The same, if the zone states its full flow")
    decided_by: Literal["mpc", "guard"]
    reason: str = Field(description="Fixed wording, for programs")
    why: str = Field("", max_length=1000, description="For people. Its wording may change.")
    alpha: Number | None = Field(description="Weight of the source model, if the predictor has one")
    faults: list[str] = Field(fail_fast=True, description="What was not believed, or is wrong")
    measured: dict[str, Number | None] = Field(description="The values that were believed")
    setpoint_c: Setpoint
    presence: Number = Field(1, description="As forecast for the coming step")
    plan: PlanView | None
    score: ScoreView | None


class TankPlan(BaseModel):
    """The tank's plan, from the coming step on."""

    tank_c: Series = Field(description="Predicted, at the end of each step")
    hot_water: Series = Field(description="The share of each step in which the tank is heated")
    expected: ExpectedView | None


class TankAnswer(BaseModel):
    """What to do with the hot-water tank during the coming step."""

    setpoint_c: Number = Field(description="To set on the heat pump's own tank thermostat")
    runs: bool = Field(description="Whether that set point is meant to start or continue a run")
    decided_by: Literal["mpc", "guard"]
    reason: str = Field(description="Fixed wording, for programs")
    why: str = Field(max_length=1000, description="For people. Its wording may change.")
    faults: list[str] = Field(fail_fast=True, description="What was not believed, or is wrong")
    tank_c: Number | None = Field(description="The temperature that is believed")
    plan: TankPlan | None


class TrialWeek(BaseModel):
    """Whose week it is. In those of the old control, the answer is only advice."""

    start: date = Field(description="Of the trial")
    week: int = Field(ge=1)
    control: Literal["gotl", "old"]
    until: Time


class UsedView(BaseModel):
    """What the house used in the step that has ended."""

    energy_kwh: Number = Field(description="Bought: the heat or its electricity, and the pump's")
    solar_kwh: Number | None = Field(None, description="The part of it that was own solar power")
    export_kwh: Number | None = Field(None, description="The solar power that was still left")
    cost: Number | None = Field(description="Own solar power costs the feed-in price")
    basis: Basis = Field(description="What was measured. From `valves` the heat is modelled.")
    supply_c: Number | None = Field(description="The highest measured `inlet_c`")


class StepEnergy(Body):
    """What the house used in one step, be it an answered one or one from its history."""

    time: Time = Field(description="The step's end")
    energy_kwh: Number
    solar_kwh: Number | None = None
    export_kwh: Number | None = None
    cost: Number | None = None
    basis: Basis
    assumed_price: bool = Field(False, description="Another step's price stands in")


class DayView(BaseModel):
    """What the house used on one day of its own clock, in the steps whose use is known."""

    date: date
    hours: float = Field(description="That those steps cover")
    missing_h: float = Field(description="The rest of the day so far, which is not counted")
    energy_kwh: float = Field(description="Bought: the heat or its electricity, and the pump's")
    cost: float | None = Field(description="Null unless each of the steps has a cost")
    solar_kwh: float | None = Field(description="The part of the energy that was own solar power")
    export_kwh: float | None = Field(description="The solar power that was still left")
    rough: bool = Field(description="Some of the energy is modelled from the valves")
    assumed_price: bool = Field(description="Some step came without its own price")


class Days(BaseModel):
    days: list[DayView] = Field(description="Oldest first. A day without such steps is left out.")


class ForecastView(BaseModel):
    """What the plans went by, from the coming step on."""

    price: Series | None = None
    outdoor_c: Series | None = None
    surplus_kw: Series | None = Field(None, description="Only with solar power")
    feed_in: Series | None = Field(None, description="Only with solar power")
    blocked: Series | None = Field(None, description="Only if the heat pump has such times")


class StepAnswer(BaseModel):
    """The decisions of one step."""

    time: Time = Field(description="The step's start")
    late: bool = Field(description="The request was too late to count, and this step is in force")
    advice: bool = Field(False, description="Another control heats, and this is not applied")
    trial: TrialWeek | None = None
    zones: dict[ZoneName, ZoneAnswer]
    supply_c: Number | None = Field(None, description="To set, if `mpc.supply` is `planned`")
    tank: TankAnswer | None = Field(None, description="If the settings have `tank`")
    house: dict[str, Number] = Field(
        {}, description="The step's `hot_water`, `tank_c` and `surplus_kw`, where they are possible"
    )
    forecast: ForecastView = ForecastView()
    planned_kw: Series | None = Field(
        None, description="With solar power: what all plans take, from the coming step on"
    )
    used: UsedView | None = Field(None, description="Null if nothing shows it")


class TrialDay(Body):
    """A day of a trial. Temperatures and comfort are means over the rooms."""

    date: Date
    start: Date = Field(description="Of its trial")
    control: Literal["gotl", "old"]
    basis: Basis
    zones: int
    energy_kwh: Number
    cost: Number | None
    price: Number | None = Field(description="The day's mean")
    outdoor_c: Number
    sun: Number | None = Field(description="The mean of the house's first solar input")
    surplus_kwh: Number | None = Field(None, description="Solar power that the household left")
    room_c: Number
    occupied_c: Number | None = Field(description="The same, while somebody is expected")
    presence: Number
    too_cold_kh: Number = Field(description="Below the comfort band, while somebody is expected")


class SavedView(BaseModel):
    """What each control would have used, had it heated on all the days of the trial."""

    old: float
    gotl: float
    share: float = Field(description="Of `old`, that gotl saves. Below 0 it uses more.")
    low: float = Field(description="The share's 95% interval starts here")
    high: float


class ComfortView(BaseModel):
    """The mean over the rooms, while somebody is expected."""

    room_c: float | None
    too_cold_kh: float = Field(description="Kelvin-hours a day below the comfort band")


class SavingView(BaseModel):
    """The result of a trial. The figures are null until it has run for long enough."""

    weeks: dict[str, int] = Field(description="That count, of `gotl` and of `old`")
    energy_kwh: SavedView | None = None
    cost: SavedView | None = None
    comfort: dict[str, ComfortView] | None = Field(None, description="With `gotl` and with `old`")
    method: str = Field(description="How it was estimated. Show it with the figures.")


class Learned(BaseModel):
    steps: int = Field(description="How many of the steps were new to the house")


class History(BaseModel):
    steps: list[StepAnswer] = Field(description="Oldest first")


class ZoneView(ZoneLayout):
    """A zone, and its model as it stands."""

    model: FinalData | None = Field(description="Null while it has diverged")


class HouseView(BaseModel):
    id: str
    time_zone: str | None
    currency: str
    trial: Trial | None
    settings: ControllerSettings
    zones: list[ZoneView]
    latest: StepAnswer | None


class ExportedZone(ZoneLayout):
    source: str | None = Field(description="A key of `sources`")


class ExportedStep(Body):
    digest: str = Field(max_length=64, description="Of the request, to know it again")
    answer: StepAnswer
    clock_went_back: bool = Field(False, description="Its time is not later than the one before")


class Blueprint(HouseOptions):
    """What a house's controller is built from."""

    settings: ControllerSettings
    zones: Annotated[list[ExportedZone], Distinct] = Field(min_length=1, max_length=limits.ZONES)
    former_zones: list[ZoneName] = Field(
        [], max_length=limits.FORMER_ZONES, description="Removed, but older answers may have them"
    )

    @property
    def step(self) -> timedelta:
        return timedelta(minutes=self.settings.step_minutes)

    def is_silent(self, latest: datetime, now: datetime) -> bool:
        """Whether a whole step has been missed since the one at `latest`."""
        return now - latest > 2 * self.step

    def could_give(self, answer: StepAnswer) -> bool:
        """Whether the answer's zones are ones that the house has, or has had."""
        names = {*self.former_zones, *(zone.name for zone in self.zones)}
        return bool(answer.zones) and answer.zones.keys() <= names


class Export(Blueprint):
    """A whole house: how it was set up, what it has learned, and every stored answer."""

    model_config = ConfigDict(json_schema_mode_override="validation")

    format: Literal["gotl-house"]
    format_version: Literal[1]
    sources: dict[str, ModelData] = Field(max_length=limits.ZONES)
    state: dict[str, Any] = Field(description="Checked against the settings, number by number")
    steps: list[ExportedStep] = Field(
        [], max_length=limits.MOST_STEPS, fail_fast=True, description="In the order of arrival"
    )
    days: list[TrialDay] = Field([], max_length=limits.KEPT_DAYS, fail_fast=True)
    energy: list[StepEnergy] = Field(
        [],
        max_length=limits.KEPT_ENERGY_STEPS,
        fail_fast=True,
        description="In the order of arrival. Without it, the `used` of the answers is taken.",
    )

    _parts_are_small = model_validator(mode="before")(small_parts)
