"""Sets what a model simulates and writes: its run period, its time step and its output files."""

import calendar
from collections.abc import Sequence
from datetime import date

from gotl.building.model import Model
from gotl.config.dates import TYPICAL_YEAR, SeasonSettings

_DEFAULT_STEPS_PER_HOUR = 4  # EnergyPlus's, for a model with no Timestep object
_FILES = (
    "csv mtr eso eio tabular sqlite json audit space_sizing zone_sizing system_sizing dxf bnd rdd "
    "mdd mtd end shd dfs delightin delighteldmp delightdfdmp edd dbg perflog sln sci wrl screen "
    "extshd tarcog"
)
_TRADEOFFS = "PerformancePrecisionTradeoffs"
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEATHER_FILE_FLAGS = ("holidays_and_special_days", "daylight_saving_period")


def set_run_period(model: Model, dates: Sequence[date]) -> None:
    """One run period on these dates. The model keeps its own holidays and daylight saving."""
    unused = {f"use_weather_file_{flag}": "No" for flag in _WEATHER_FILE_FLAGS}
    period = dict(next(iter(model.get("RunPeriod", {}).values()), unused))
    for side, day in (("begin", dates[0]), ("end", dates[-1])):
        period |= {
            f"{side}_year": day.year,
            f"{side}_month": day.month,
            f"{side}_day_of_month": day.day,
        }
    period.pop("day_of_week_for_start_day", None)  # it follows from the year
    model["RunPeriod"] = {"season": period | {"treat_weather_as_actual": "No"}}
    control = next(iter(model.get("SimulationControl", {}).values()), {})
    control["run_simulation_for_sizing_periods"] = "No"
    control["run_simulation_for_weather_file_run_periods"] = "Yes"
    model["SimulationControl"] = {"SimulationControl 1": control}


def own_period(model: Model) -> tuple[SeasonSettings, int]:
    """The dates of the model's run period, and a year in which they fall on its weekdays."""
    period = next(iter(model.get("RunPeriod", {}).values()), {})
    try:
        first, last = (
            date(2000, int(period[f"{side}_month"]), int(period[f"{side}_day_of_month"]))
            for side in ("begin", "end")
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        first, last = date(2000, 1, 1), date(2000, 12, 31)
    dates = SeasonSettings.model_validate({"start": f"{first:%m-%d}", "end": f"{last:%m-%d}"})
    if isinstance(year := period.get("begin_year"), int | float) and 1900 <= year <= 2200:
        return dates, int(year)
    weekday = str(period.get("day_of_week_for_start_day") or "Sunday").lower()
    for year in range(TYPICAL_YEAR, TYPICAL_YEAR + 28):
        if not (calendar.isleap(year) or calendar.isleap(year + 1)):
            day = date(year, first.month, 1).weekday() + first.day - 1
            if _WEEKDAYS[day % 7] == weekday:
                return dates, year
    return dates, TYPICAL_YEAR


def hourly_mode(model: Model) -> str | None:
    """The model's override mode, if it is one that ignores Timestep and takes steps of an hour."""
    for fields in model.get(_TRADEOFFS, {}).values():
        if (mode := str(fields.get("override_mode"))).lower().startswith("mode"):
            return mode
    return None


def zone_step_minutes(model: Model) -> int:
    """The model's own step, or the next finer one that divides an hour."""
    if hourly_mode(model):
        return 60
    timestep = next(iter(model.get("Timestep", {}).values()), None)
    steps = timestep.get("number_of_timesteps_per_hour", 6) if timestep is not None else None
    steps = steps if isinstance(steps, int | float) and steps >= 1 else _DEFAULT_STEPS_PER_HOUR
    return next((m for m in range(60, 0, -1) if 60 % m == 0 and m * steps <= 60), 1)


def fit_zone_step(model: Model, step_minutes: int) -> int:
    """Shorten the zone step, if need be, until it divides `step_minutes`. Returns it."""
    if hourly_mode(model) and step_minutes % 60:
        for fields in model[_TRADEOFFS].values():
            fields["override_mode"] = "Normal"
    longest = zone_step_minutes(model)
    minutes = max(m for m in range(1, longest + 1) if step_minutes % m == 0 and 60 % m == 0)
    model["Timestep"] = {"Timestep 1": {"number_of_timesteps_per_hour": 60 // minutes}}
    return minutes


def write_only(model: Model, *files: str) -> None:
    """Drop the model's reports, and every output file but these and the error file."""
    for kind in [kind for kind in model if kind.startswith(("Output:", "OutputControl:"))]:
        if kind != "Output:Diagnostics":  # it decides which variables exist
            del model[kind]
    switches = {f"output_{file}": "Yes" if file in files else "No" for file in _FILES.split()}
    model["OutputControl:Files"] = {"OutputControl:Files 1": switches}
