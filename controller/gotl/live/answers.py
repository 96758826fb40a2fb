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
    """What a plan is expected to use, from the coming step to its end."""

    hours: Number = Field(description="Length of the rest of the plan.")
    energy_kwh: Number = Field(
        description="Energy to be bought: the heat or a heat pump's electricity, plus the "
        "circulation pump's.",
    )
    cost: Number | None = Field(
        description="Cost of that energy, with own solar power at the feed-in price. Null "
        "without prices.",
    )


class ZoneExpected(ExpectedView):
    """What a zone's plan is expected to use, from the coming step to its end."""

    heat_kwh: Number = Field(description="Heat to be delivered to the zone.")
    rough: bool = Field(
        description="Whether the figures are only a rough guess, because the zone has neither "
        "`full_flow_kg_s` nor measured heat.",
    )


class PlanView(BaseModel):
    """A zone's current plan. Each list starts with the step in which the plan was made."""

    step: int = Field(
        ge=0,
        le=limits.FORECAST_STEPS,
        description="Index of the coming step in the lists. It is 0 for a new plan.",
    )
    heating: Series = Field(description="Planned heating in each step, from 0 to 1.")
    room_c: Series = Field(description="Predicted room temperature at the end of each step.")
    spread_k: Series | None = Field(
        description="Half-width of the 90% interval around each `room_c`. Null unless the "
        "predictor gives intervals, as `bayes` does.",
    )
    supply_c: Series | None = Field(
        None,
        description="Planned supply temperature in each step. Null unless `mpc.supply` is "
        "`planned`.",
    )
    objective: Number = Field(description="Value of the objective that the plan minimises.")
    gap: Number = Field(
        description="Objective less a proven lower bound. It is 0 if the plan is proven optimal."
    )
    expected: ZoneExpected | None = Field(
        None,
        description="Energy and cost of the rest of the plan, by the models that it was made with.",
    )


class ScoreView(BaseModel):
    """The model's prediction of the learning interval that has just ended, from its real inputs."""

    rmse_k: Number = Field(description="Root mean square error of the predicted room temperature.")
    predicted_c: Series = Field(
        description="Predicted room temperature for each step of the interval."
    )
    spread_k: Series | None = Field(
        description="Half-width of the 90% interval around each prediction. Null unless the "
        "predictor gives intervals.",
    )


class ZoneAnswer(BaseModel):
    """What to do in a zone during the coming step."""

    heating: Number = Field(
        description="Valve command: 1 for open and 0 for closed, or a value in between for a "
        "modulating valve. A zone without a valve gets 1.",
    )
    flow_kg_s: Number | None = Field(
        description="Valve command as a flow. Null unless the zone has `full_flow_kg_s`."
    )
    decided_by: Literal["mpc", "guard"] = Field(
        description="Who decided: the plan (`mpc`), or a safety rule (`guard`)."
    )
    reason: str = Field(description="Reason for the decision in fixed wording, for programs.")
    why: str = Field(
        "",
        max_length=1000,
        description="Reason for the decision as a sentence for people, in local time and the "
        "zone's `temperature_unit`. It names a change in price only if that changes the next two "
        "hours' heat by a quarter or more. Its wording may change.",
    )
    alpha: Number | None = Field(
        description="α, the weight of the source model. Null if the predictor has no such weight."
    )
    faults: list[str] = Field(
        fail_fast=True,
        description="Readings that were rejected, and other faults that were detected.",
    )
    measured: dict[str, Number | None] = Field(
        description="Measured values as the controller accepted them, by name. Null marks one "
        "that was missing or rejected.",
    )
    setpoint_c: Setpoint = Field(description="Room set point in the coming step.")
    presence: Number = Field(1, description="Forecast presence in the coming step, from 0 to 1.")
    plan: PlanView | None = Field(description="Current plan. Null while the guard decides.")
    score: ScoreView | None = Field(
        description="Prediction error of the model. Null except at the end of a learning "
        "interval, by default every six hours.",
    )


class TankPlan(BaseModel):
    """The tank's plan, from the coming step on."""

    tank_c: Series = Field(description="Predicted tank temperature at the end of each step.")
    hot_water: Series = Field(description="Share of each step in which the tank is heated.")
    expected: ExpectedView | None = Field(description="Energy and cost of the tank's plan.")


class TankAnswer(BaseModel):
    """What to do with the hot-water tank during the coming step."""

    setpoint_c: Number = Field(
        description="Set point to write to the heat pump's own tank thermostat."
    )
    runs: bool = Field(
        description="Whether that set point is meant to start or continue heating the tank."
    )
    decided_by: Literal["mpc", "guard"] = Field(
        description="Who decided: the plan (`mpc`), or a safety rule (`guard`)."
    )
    reason: str = Field(description="Reason for the decision in fixed wording, for programs.")
    why: str = Field(
        max_length=1000,
        description="Reason for the decision as a sentence for people. Its wording may change.",
    )
    faults: list[str] = Field(
        fail_fast=True,
        description="Readings that were rejected, and other faults that were detected.",
    )
    tank_c: Number | None = Field(
        description="Tank temperature that the controller assumes. Null if it is unknown."
    )
    plan: TankPlan | None = Field(description="Current plan of the tank. Null if there is none.")


class TrialWeek(BaseModel):
    """The current week of a trial. In the old control's weeks, answers are only advice."""

    start: date = Field(description="First day of the trial.")
    week: int = Field(ge=1, description="Number of the week in the trial, counted from 1.")
    control: Literal["gotl", "old"] = Field(description="Control that heats in this week.")
    until: Time = Field(description="End of this week.")


class UsedView(BaseModel):
    """What the house used in the step that has just ended."""

    energy_kwh: Number = Field(
        description="Energy bought: the heat or a heat pump's electricity, plus the circulation "
        "pump's. Without `house.electricity_kw`, hot water counts only if gotl controls the tank.",
    )
    solar_kwh: Number | None = Field(
        None,
        description="Part of `energy_kwh` that was own solar power, by the measured surplus or "
        "else its forecast. Null without solar power.",
    )
    export_kwh: Number | None = Field(
        None, description="Solar energy that was left over for export. Null without solar power."
    )
    cost: Number | None = Field(
        description="Cost of the energy, with own solar power at the feed-in price. Null without "
        "prices.",
    )
    basis: Basis = Field(
        description="Where the energy comes from. `electricity` is from `house.electricity_kw`, "
        "and `heat` from `house.heat_kw` or every zone's measured heat. `valves` is modelled "
        "from the valve positions, and can be off by half.",
    )
    supply_c: Number | None = Field(
        description="Supply temperature, as the highest measured `inlet_c`. Null if none was "
        "measured.",
    )


class StepEnergy(Body):
    """What the house used in one step, whether it was answered or sent as history."""

    time: Time = Field(description="End of the step.")
    energy_kwh: Number = Field(
        description="Energy bought: the heat or a heat pump's electricity, plus the circulation "
        "pump's.",
    )
    solar_kwh: Number | None = Field(
        None, description="Part of `energy_kwh` that was own solar power."
    )
    export_kwh: Number | None = Field(
        None, description="Solar energy that was left over for export."
    )
    cost: Number | None = Field(None, description="Cost of the energy. Null if no price was known.")
    basis: Basis = Field(
        description="Where the energy comes from: metered `electricity`, measured `heat`, or a "
        "model of the `valves`.",
    )
    assumed_price: bool = Field(
        False, description="Whether the price of another step was used, because this one had none."
    )


class DayView(BaseModel):
    """What the house used on one local day, summed over the steps whose use is known."""

    date: Annotated[date, Field(description="Local date.")]
    hours: float = Field(description="Hours of the day that the figures cover.")
    missing_h: float = Field(
        description="Hours of the day so far whose use is unknown. They are not estimated."
    )
    energy_kwh: float = Field(
        description="Energy bought: the heat or a heat pump's electricity, plus the circulation "
        "pump's.",
    )
    cost: float | None = Field(
        description="Cost of the energy. Null unless every counted step has a cost."
    )
    solar_kwh: float | None = Field(
        description="Part of `energy_kwh` that was own solar power. Null without solar power."
    )
    export_kwh: float | None = Field(
        description="Solar energy that was left over for export. Null without solar power."
    )
    rough: bool = Field(
        description="Whether some of the energy is modelled from the valves, and not measured."
    )
    assumed_price: bool = Field(
        description="Whether some step had no price, so that the last one for that time of day "
        "was used.",
    )


class Days(BaseModel):
    """Energy and cost by day."""

    days: list[DayView] = Field(
        description="Days, oldest first. A day with no known step is left out."
    )


class ForecastView(BaseModel):
    """The forecasts that the plans used. Each list starts with the coming step."""

    price: Series | None = Field(
        None,
        description="Price of a kWh: the house's, or else that of the first zone with prices. "
        "Null without prices.",
    )
    outdoor_c: Series | None = Field(
        None, description="Outdoor temperature. Null if the first zone has no such input."
    )
    surplus_kw: Series | None = Field(
        None,
        description="Solar power that the household leaves unused. Absent without solar power.",
    )
    feed_in: Series | None = Field(
        None, description="What an exported kWh earns. Absent without solar power."
    )
    blocked: Series | None = Field(
        None,
        description="1 in steps in which the heat pump may not run. Absent if there are no "
        "blocked times.",
    )


class StepAnswer(BaseModel):
    """The decisions of one step."""

    time: Time = Field(description="Start of the step.")
    late: bool = Field(
        description="Whether the request came too late, after a later step. Nothing was learned "
        "from it, and this is the answer of the latest step.",
    )
    advice: bool = Field(
        False,
        description="Whether the answer is only advice, because another control heats. Do not "
        "apply it then.",
    )
    trial: TrialWeek | None = Field(
        None, description="Current week of the trial. Null outside a trial."
    )
    zones: dict[ZoneName, ZoneAnswer] = Field(description="Decision for each zone, by zone name.")
    supply_c: Number | None = Field(
        None, description="Supply temperature to set. Null unless `mpc.supply` is `planned`."
    )
    tank: TankAnswer | None = Field(
        None, description="Decision for the hot-water tank. Null unless the settings have `tank`."
    )
    house: dict[str, Number] = Field(
        {},
        description="The request's `hot_water`, `tank_c` and `surplus_kw`, without impossible "
        "values.",
    )
    forecast: ForecastView = Field(ForecastView(), description="Forecasts that the plans used.")
    planned_kw: Series | None = Field(
        None,
        description="Power that the plans of all rooms and the tank take in each step, from the "
        "coming one on. They share a step's solar surplus in proportion. Null without solar "
        "power.",
    )
    used: UsedView | None = Field(
        None,
        description="Energy and cost of the step that has just ended. Null if unknown, as in the "
        "first step.",
    )


class TrialDay(Body):
    """One day of a trial. Temperatures and comfort are means over the rooms."""

    date: Date = Field(description="Local date.")
    start: Date = Field(description="First day of the trial that this day belongs to.")
    control: Literal["gotl", "old"] = Field(description="Control that heated on this day.")
    basis: Basis = Field(
        description="Where the energy comes from: metered `electricity`, measured `heat`, or a "
        "model of the `valves`.",
    )
    zones: int = Field(description="Number of zones that the house had.")
    energy_kwh: Number = Field(
        description="Energy bought, scaled to the whole day if some steps are missing."
    )
    cost: Number | None = Field(
        description="Cost of that energy. Null if too many steps had no price."
    )
    price: Number | None = Field(description="Mean price of a kWh.")
    outdoor_c: Number = Field(description="Mean outdoor temperature.")
    sun: Number | None = Field(
        description="Mean of the house's first solar input, in that input's unit."
    )
    surplus_kwh: Number | None = Field(
        None, description="Solar energy that the household left unused."
    )
    room_c: Number = Field(description="Mean room temperature.")
    occupied_c: Number | None = Field(
        description="Mean room temperature while somebody was expected."
    )
    presence: Number = Field(description="Share of the time in which somebody was expected.")
    too_cold_kh: Number = Field(
        description="Kelvin-hours below the comfort band while somebody was expected."
    )


class SavedView(BaseModel):
    """What each control would have used, had it heated on all days of the trial."""

    old: float = Field(description="Estimated total with the old control.")
    gotl: float = Field(description="Estimated total with gotl.")
    share: float = Field(
        description="Saving as a share of `old`. It is negative if gotl uses more."
    )
    low: float = Field(description="Lower end of the 95% interval of `share`.")
    high: float = Field(description="Upper end of the 95% interval of `share`.")


class ComfortView(BaseModel):
    """Comfort under one control, as a mean over the rooms while somebody was expected."""

    room_c: float | None = Field(description="Mean room temperature.")
    too_cold_kh: float = Field(description="Kelvin-hours per day below the comfort band.")


class SavingView(BaseModel):
    """The result of a trial. The figures are null until each control has had two weeks."""

    weeks: dict[str, int] = Field(
        description="Number of weeks that count, under the keys `gotl` and `old`."
    )
    energy_kwh: SavedView | None = Field(None, description="Saving of bought energy.")
    cost: SavedView | None = Field(None, description="Saving of cost.")
    comfort: dict[str, ComfortView] | None = Field(
        None,
        description="Comfort under each control, under the keys `gotl` and `old`. Nothing makes "
        "the two equal, so a saving may come from cooler rooms.",
    )
    method: str = Field(
        description="Statement of how the saving was estimated. Show it with the figures."
    )


class Learned(BaseModel):
    """The outcome of sending past steps."""

    steps: int = Field(
        description="Number of steps that were new to the house, and were learned from."
    )


class History(BaseModel):
    """A house's latest answers."""

    steps: list[StepAnswer] = Field(description="Answers, oldest first.")


class ZoneView(ZoneLayout):
    """A zone's set-up, and its current model."""

    model: FinalData | None = Field(
        description="Current linear model of the room temperature: its `inputs`, `lags` and "
        "`coefficients`. Null while it has diverged.",
    )


class HouseView(BaseModel):
    """A house's set-up, models and latest answer."""

    id: str = Field(description="Id of the house.")
    time_zone: str | None = Field(description="Time zone of the house. Null if none was set.")
    currency: str = Field(description="Label for costs.")
    trial: Trial | None = Field(description="Trial of the saving. Null if none is set.")
    settings: ControllerSettings = Field(
        description="All settings of the controller, with the defaults filled in."
    )
    zones: list[ZoneView] = Field(description="Heated zones.")
    latest: StepAnswer | None = Field(
        description="Answer of the latest step. Null before the first."
    )


class ExportedZone(ZoneLayout):
    """A zone's set-up in an export."""

    source: str | None = Field(
        description="Key of the zone's source model in the export's `sources`. Null if it has "
        "none.",
    )


class ExportedStep(Body):
    """A stored answer in an export."""

    digest: str = Field(
        max_length=64, description="Hash of the request, by which a repeat is recognised."
    )
    answer: StepAnswer = Field(description="Answer that was given.")
    clock_went_back: bool = Field(
        False, description="Whether the step's time is no later than that of the step before."
    )


class Blueprint(HouseOptions):
    """What a house's controller is built from."""

    settings: ControllerSettings = Field(description="All settings of the controller.")
    zones: Annotated[list[ExportedZone], Distinct] = Field(
        min_length=1, max_length=limits.ZONES, description="Heated zones."
    )
    former_zones: list[ZoneName] = Field(
        [],
        max_length=limits.FORMER_ZONES,
        description="Names of removed zones, which older answers may still have.",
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
    """A whole house: its set-up, what it has learned, and every stored answer."""

    model_config = ConfigDict(json_schema_mode_override="validation")

    format: Literal["gotl-house"] = Field(description="Marks the document as an exported house.")
    format_version: Literal[1] = Field(
        description="Version of the export format. A newer one is refused."
    )
    sources: dict[str, ModelData] = Field(
        max_length=limits.ZONES, description="Source models, by the keys that the zones name."
    )
    state: dict[str, Any] = Field(
        description="What the controller has learned. Send it back unchanged: an import checks "
        "every number.",
    )
    steps: list[ExportedStep] = Field(
        [],
        max_length=limits.MOST_STEPS,
        fail_fast=True,
        description="Stored answers, in order of arrival.",
    )
    days: list[TrialDay] = Field(
        [], max_length=limits.KEPT_DAYS, fail_fast=True, description="Summed-up days of trials."
    )
    energy: list[StepEnergy] = Field(
        [],
        max_length=limits.KEPT_ENERGY_STEPS,
        fail_fast=True,
        description="Energy of each step, in order of arrival. If absent, the `used` of the "
        "answers is taken.",
    )

    _parts_are_small = model_validator(mode="before")(small_parts)
