"""The settings of the baselines that an installer would tune: `pi` and `curve`."""

from pydantic import Field

from gotl.config.base import Settings

BASELINES = ("thermostat", "programmable", "pi", "curve", "own")
BEST_BASELINE = "best baseline"  # in a sweep: the curve that is as low as any of theirs
TIMER_LOOKAHEAD_H = 24.0  # a price is cheap if it is below the mean of these coming hours


class ProgrammeSettings(Settings):
    """How a room's target follows from `comfort`'s set point, presence and the price."""

    offset_k: float = Field(
        0,
        ge=-10,
        le=10,
        description="Offset added to the set point of `comfort`. If unset, a run searches for "
        "its baseline's best offset.",
    )
    setback_k: float = Field(
        0.5, ge=0, le=20, description="Set-back of the room set point while nobody is in."
    )
    preheat_h: float = Field(
        1,
        ge=0,
        le=24,
        description="Pre-heating time: the set-back ends this long before somebody comes.",
    )
    timer_k: float = Field(
        0,
        ge=0,
        le=10,
        description="Difference of the room set point between cheap and expensive hours: half is "
        "added in the former, and half is taken off in the latter. An hour is cheap if its price "
        "is below the mean of the next 24 hours.",
    )


class PiSettings(ProgrammeSettings):
    """The baseline `pi`: a modulating valve in each zone, under PI control.

    Where a heating curve suits the house, `pi` takes the supply temperature, the tank's timer and
    the solar rule from the section `curve`. A sweep tunes these settings, except those given with
    `--set`.
    """

    band_k: float = Field(
        1,
        ge=0.05,
        le=50,
        description="Proportional band: the control error that opens the valve fully.",
    )
    integral_h: float = Field(
        24, ge=0, le=1e4, description="Integral time. 0 turns the integral action off."
    )


class CurveSettings(ProgrammeSettings):
    """The baseline `curve`: a heating curve, with on/off room thermostats.

    The `tank_` keys are a timer for hot water, and act only with a `tank` section. The `solar_` and
    `midday_` keys are the solar rule, which stores solar power as heat, and act only in a house
    with solar power. A sweep tunes these settings, except those given with `--set`.
    """

    hysteresis_k: float = Field(
        0.1, ge=0, le=10, description="Width of the room thermostats' dead band."
    )
    cold_c: float | None = Field(
        None,
        ge=15,
        le=90,
        description="Supply temperature at −10 °C outdoors. Default: 3/4 of the way from 21 °C "
        "to the house's fixed supply temperature.",
    )
    mild_c: float | None = Field(
        None,
        ge=15,
        le=90,
        description="Supply temperature at 10 °C outdoors. Default: 3/8 of the way from 21 °C to "
        "the house's fixed supply temperature.",
    )
    mean_h: float = Field(
        12,
        ge=0,
        le=240,
        description="Time constant of the filter on the outdoor temperature that the curve "
        "follows.",
    )
    timer_supply_k: float = Field(
        0,
        ge=0,
        le=50,
        description="Difference of the supply temperature between cheap and expensive hours, "
        "applied in the same way as `timer_k`.",
    )
    room_gain: float | None = Field(
        None,
        ge=0,
        le=50,
        description="Room influence: kelvin added to the supply temperature for each kelvin that "
        "the rooms are below their set points. Default: 4 if any room has no valve, otherwise 0.",
    )
    coldest_share: float = Field(
        0.5,
        ge=0,
        le=1,
        description="Weight of the coldest room in the room influence: 1 uses that room's error "
        "alone, and 0 the mean error of all rooms.",
    )

    tank_first_h: float = Field(
        4,
        ge=0,
        lt=24,
        description="Hour of the day at which the tank's first heating window starts.",
    )
    tank_first_c: float = Field(
        52, ge=10, le=65, description="Tank set point during the first window."
    )
    tank_second_h: float = Field(
        14,
        ge=0,
        lt=24,
        description="Hour of the day at which the tank's second heating window starts.",
    )
    tank_second_c: float = Field(
        52, ge=10, le=65, description="Tank set point during the second window."
    )
    tank_window_h: float = Field(
        2, ge=0, le=24, description="Length of each of the tank's two heating windows."
    )
    tank_low_c: float = Field(
        48, ge=10, le=65, description="Tank set point outside the two windows."
    )

    solar_above_kw: float = Field(
        0.5, ge=0, le=1e6, description="Solar surplus above which the solar rule is active."
    )
    solar_k: float = Field(
        1, ge=0, le=10, description="Rise of the room set points while the solar rule is active."
    )
    solar_supply_k: float = Field(
        0, ge=0, le=50, description="Rise of the supply temperature while the solar rule is active."
    )
    solar_tank_c: float = Field(
        55, ge=10, le=65, description="Tank set point while the solar rule is active."
    )
    midday_h: float = Field(
        0,
        ge=0,
        le=24,
        description="Length of a daily window in which the solar rule is active, whatever the "
        "surplus. With 0, the rule follows the surplus instead.",
    )
    midday_from_h: float = Field(
        10, ge=0, lt=24, description="Hour of the day at which the window of `midday_h` starts."
    )
