"""Turns a user's IDF or epJSON into a model that is wired for an FMU. Their file is only read."""

from functools import partial
from pathlib import Path

from gotl.building import (
    emitters,
    end_uses,
    engine,
    external,
    floor_controls,
    ground,
    meters,
    pulse,
    radiant,
    run_setup,
    setpoint_wiring,
    water_loop,
)
from gotl.building.assembly import Assembly
from gotl.building.emitters.base import AIR
from gotl.building.external_wiring import wire_ports
from gotl.building.main_zone import largest_zone, main_zone
from gotl.building.model import Fields, Model, same, stated_version
from gotl.building.thermostats import SetpointZone, setpoint_zones
from gotl.building.trial import Trial, run_trial
from gotl.building.user_files import bundle_files, variables_file
from gotl.building.variables_cfg import read_variables
from gotl.building.versions import read_model
from gotl.building.zones import ZoneSurvey, survey
from gotl.config.building_houses import ModelHouse
from gotl.config.dates import SeasonSettings
from gotl.core.errors import InputError
from gotl.core.wording import WARNING
from gotl.readers.weather.epw import WeatherFile, read_epw
from gotl.readers.weather.season import season_dates, write_season
from gotl.readers.weather.shipped import epw_file

_FLOW = "maximum_hot_water_flow"


class OnlyForExport(InputError):
    """A model with an external interface, and neither a radiant floor nor a `zone` to control."""


def assemble_model(
    house: ModelHouse, dates: SeasonSettings, step_minutes: int, resources: Path, export: bool
) -> Assembly:
    """Also writes the weather, and the files that the model names, to `resources`."""
    notes: list[str] = []
    model = read_model(house.idf, notes)
    weather = read_epw(epw_file(house.weather))
    notes += ground.replace_programs(model, weather)
    mode = run_setup.hourly_mode(model)
    built = _assemble(house, model, weather, dates, step_minutes, resources, export)
    if mode and not run_setup.hourly_mode(built.model):
        notes.append(
            f"{mode} of PerformancePrecisionTradeoffs forces zone steps of an hour, so gotl has "
            "switched it off. With `step_minutes: 60` it stays on."
        )
    built.notes[:0] = notes
    return built


def _assemble(
    house: ModelHouse,
    model: Model,
    weather: WeatherFile,
    dates: SeasonSettings,
    step_minutes: int,
    resources: Path,
    export: bool,
) -> Assembly:
    bundle_files(model, house.idf, resources)
    tool = external.interface_tool(model, house.idf)
    if tool and export:
        return _with_own_interface(house, model, weather, tool, dates, resources)
    if tool and not radiant.heating_units(model) and not (house.zone and setpoint_zones(model)):
        direct = "name a `zone` that has a thermostat. Or " if setpoint_zones(model) else ""
        raise OnlyForExport(
            f"{house.idf}: the model is made for {tool}. To control it, {direct}write it with "
            "`gotl export-fmu`, and map that FMU's signals in a house file."
        )
    floors = radiant.heating_units(model)
    others = [one for name, one in setpoint_zones(model).items() if name not in floors]
    zone = main_zone(house, model, [one.name for one in others])
    season, notes = write_season(weather, dates, step_minutes, resources / "weather.epw")
    if tool:
        external.detach(model, tool, drive_actuators=False)
        notes.append(
            f"The model's {tool} schedules and variables keep their initial values, and its "
            "external actuators do not act."
        )
    zone_step_minutes = run_setup.fit_zone_step(model, step_minutes)
    asked = setpoint_wiring.trial_variables(others) | set(map(meters.variable_of, house.record))
    try_out = partial(
        run_trial,
        origin=house.idf,
        day=season.start.date(),
        resources=resources,
        variables=asked | pulse.VARIABLES,
        working_day=bool(others),
        end_uses=end_uses.ALL,
    )
    trial = try_out(pulse.with_pulse(model, [one.name for one in others]))
    pulse.check_command(others, trial, house.idf)
    _fix_flows(model, trial)
    zones, designs = survey(model), floor_controls.designs(model)
    if not zone:
        zone = largest_zone(list(floors) or [one.name for one in others], zones, trial)
        notes.append(
            f"The main zone is {zones[zone].name}, the largest in use. Set `zone` to choose "
            "another."
        )
    if zone in floors:
        _apply_settings(house, model, zone)
        notes += _other_equipment(model, zone)
    uses: list[str] = []
    if zone not in floors:  # a floor's cost is that of its water's heat, as in the paper
        uses, said = end_uses.bought(model, trial, partial(try_out, model))
        notes += said
    run_setup.set_run_period(model, season_dates(season, look_ahead=True))
    run_setup.write_only(model)
    wiring, heated = radiant.wire(model, zones, zone)
    by_label = {one.label: one for one in zones.values()}
    heated = [
        floor_controls.wire(model, wiring, h, by_label[h.zone.name], designs, trial) for h in heated
    ]
    heated += [setpoint_wiring.wire(model, wiring, one, zones[one.name], trial) for one in others]
    heated.sort(key=lambda one: one.zone.name != zones[zone].label)
    outputs = meters.recorded_outputs(model, house.record, trial, house.idf)
    outputs = meters.fuel_outputs(model, trial, uses, 60 * zone_step_minutes) + outputs
    wiring.variables += outputs
    names = [*floors, *(one.name for one in others)]
    floor_m2 = sum(trial.floor_m2.get(name, 0.0) for name in names) or None
    notes += _sensed_notes(others, zones) + _version_note(model)
    columns = [output.name for output in outputs]
    return Assembly(
        house.idf.stem, model, wiring, season, step_minutes, heated, floor_m2, notes, columns
    )


def _with_own_interface(
    house: ModelHouse,
    model: Model,
    weather: WeatherFile,
    tool: str,
    dates: SeasonSettings,
    resources: Path,
) -> Assembly:
    """Time 0 is where the tool has it: the run period's start in BCVTB, else 1 January."""
    period, year = run_setup.own_period(model)
    if tool != "BCVTB":
        period = SeasonSettings.model_validate({"start": "01-01", "end": "12-31"})
    origin, ports = house.idf, external.detach(model, tool, drive_actuators=True)
    if tool == "BCVTB":
        if not (listed := variables_file(house)):
            raise InputError(
                f"{house.idf}: the model is made for BCVTB, but has no variables.cfg beside it. "
                "Put it there, or name it with `variables:` in a house file."
            )
        origin, ports = listed, read_variables(listed, ports, model)
    step_minutes = run_setup.fit_zone_step(model, 60)
    season, notes = write_season(weather, dates.over(period), 30, resources / "weather.epw", year)
    wanted = [port.variable for port in ports if isinstance(port, external.Outlet)]
    trial = run_trial(model, house.idf, season.start.date(), resources, filter(None, wanted))
    if house.flow_kg_s or house.supply_c:
        _fix_flows(model, trial)
        _apply_settings(house, model, str(main_zone(house, model, [])))
    run_setup.set_run_period(model, season_dates(season, look_ahead=True))
    run_setup.write_only(model)
    wiring = wire_ports(ports, trial, origin)
    return Assembly(house.idf.stem, model, wiring, season, step_minutes, notes=notes)


def _fix_flows(model: Model, trial: Trial) -> None:
    """Write the autosized flows into the model, since full flow must be known before a run."""
    for units in radiant.heating_units(model).values():
        for name, fields in units.items():
            if isinstance(fields[_FLOW], str):
                fields[_FLOW] = trial.hot_water_m3_s.get(name.upper(), 0.0)


def _apply_settings(house: ModelHouse, model: Model, zone: str) -> None:
    units: dict[str, Fields] = {
        name: fields
        for name, fields in model[radiant.UNIT].items()
        if same(fields.get("zone_name"), zone) and fields.get("heating_water_inlet_node_name")
    }
    total_m3_s = sum(fields.get(_FLOW, 0.0) for fields in units.values())
    if not (total_m3_s or house.flow_kg_s):
        raise InputError(
            f"{house.idf}: EnergyPlus sizes the hot water flow of {zone} to 0, as its design "
            "days need no heat there. Set `flow_kg_s`."
        )
    for name, fields in units.items():
        loop, before_m3_s = water_loop.loop_of(model, name), fields.get(_FLOW, 0.0)
        if house.flow_kg_s:
            share = before_m3_s / total_m3_s if total_m3_s else 1 / len(units)
            fields[_FLOW] = share * house.flow_kg_s / radiant.SIZING_KG_M3
        if loop and fields.get(_FLOW, 0.0) > before_m3_s:
            water_loop.widen(model, loop, fields[_FLOW] - before_m3_s)
        if loop and house.supply_c:
            water_loop.set_supply(model, loop, house.supply_c)


def _other_equipment(model: Model, zone: str) -> list[str]:
    kinds = {one.kind for one in emitters.zone_equipment(model).get(zone, [])}
    return [
        f"{WARNING}The controlled zone also has a {kind}. That equipment keeps its own control, "
        "and its heat is not counted."
        for kind in sorted(kinds)
        if not same(kind, radiant.UNIT)
    ]


def _sensed_notes(heated: list[SetpointZone], zones: dict[str, ZoneSurvey]) -> list[str]:
    return [
        f"In {', '.join(zones[one.name].name for one in heated if one.sensed == sensed)}, the set "
        f"point and `room_c` stand for the {sensed}."
        for sensed in sorted({one.sensed for one in heated} - {AIR})
    ]


def _version_note(model: Model) -> list[str]:
    stated, ours = stated_version(model), engine.version()
    if not stated or str(stated).split(".")[:2] == ours.split(".")[:2]:
        return []
    return [f"The model is for EnergyPlus {stated}. EnergyPlus {ours} accepts it as it is."]
