"""The settings of the baselines that an installer would tune: `pi` and `curve`."""

from pydantic import Field

from gotl.config.base import Settings

BASELINES = ("thermostat", "programmable", "pi", "curve", "own")
BEST_BASELINE = "best baseline"  # in a sweep: the curve that is as low as any of theirs
TIMER_LOOKAHEAD_H = 24.0  # a price is cheap if it is below the mean of these coming hours


class ProgrammeSettings(Settings):
    """How a room's target follows from `comfort`'s set point, presence and the price."""

    offset_k: float = Field(0, ge=-10, le=10, description="Added to `comfort`'s set point")
    setback_k: float = Field(0.5, ge=0, le=20, description="Drop while nobody is in")
    preheat_h: float = Field(1, ge=0, le=24, description="Head start before somebody comes")
    timer_k: float = Field(0, ge=0, le=10, description="Target in cheap hours, over dear ones")


class PiSettings(ProgrammeSettings):
    band_k: float = Field(1, ge=0.05, le=50, description="The error that opens the valve fully")
    integral_h: float = Field(24, ge=0, le=1e4, description="Integral time; 0 for no integral")


class CurveSettings(ProgrammeSettings):
    hysteresis_k: float = Field(0.1, ge=0, le=10, description="Of the room thermostats")
    cold_c: float | None = Field(
        None, ge=15, le=90, description="Supply at −10 °C outdoors; else from the house's supply"
    )
    mild_c: float | None = Field(None, ge=15, le=90, description="The same at 10 °C outdoors")
    mean_h: float = Field(12, ge=0, le=240, description="Time constant of the outdoor mean")
    timer_supply_k: float = Field(
        0, ge=0, le=50, description="Supply in cheap hours, over dear ones"
    )
    room_gain: float | None = Field(
        None, ge=0, le=50, description="Rise of the supply for each kelvin that the rooms lack"
    )
    coldest_share: float = Field(
        0.5, ge=0, le=1, description="In that lack: 1 takes the coldest room, 0 the rooms' mean"
    )

    tank_first_h: float = Field(4, ge=0, lt=24, description="Start of the tank's first window")
    tank_first_c: float = Field(52, ge=10, le=65, description="The tank's set point in it")
    tank_second_h: float = Field(14, ge=0, lt=24, description="Start of its second window")
    tank_second_c: float = Field(52, ge=10, le=65, description="The set point in that")
    tank_window_h: float = Field(2, ge=0, le=24, description="Length of each window")
    tank_low_c: float = Field(48, ge=10, le=65, description="The set point outside the windows")

    solar_above_kw: float = Field(
        0.5, ge=0, le=1e6, description="Surplus that starts the solar rule"
    )
    solar_k: float = Field(1, ge=0, le=10, description="The rule's raise of the rooms' targets")
    solar_supply_k: float = Field(0, ge=0, le=50, description="Its raise of the supply")
    solar_tank_c: float = Field(55, ge=10, le=65, description="Its set point of the tank")
    midday_h: float = Field(
        0, ge=0, le=24, description="If above 0, the rule goes by the clock, for so many hours"
    )
    midday_from_h: float = Field(10, ge=0, lt=24, description="Start of those hours")
