"""Turns a house file into a model that is wired for an FMU."""

from dataclasses import dataclass, field
from pathlib import Path

from gotl.building import heat_source, home, radiant, run_setup, shipped
from gotl.building.model import Model, convert_idf, number_managers
from gotl.building.wiring import Wiring
from gotl.building.zones import survey
from gotl.config.building_houses import ShippedHouse
from gotl.config.dates import SeasonSettings
from gotl.core.paths import IDF
from gotl.core.timeline import Season
from gotl.readers.weather.epw import read_epw
from gotl.readers.weather.season import season_dates, write_season
from gotl.readers.weather.shipped import epw_file


@dataclass(frozen=True)
class Assembly:
    name: str
    model: Model
    wiring: Wiring
    season: Season
    step_minutes: int  # the FMU's default communication step
    heated: list[radiant.HeatedZone] = field(default_factory=list)
    floor_m2: float | None = None
    notes: list[str] = field(default_factory=list)
    house_columns: list[str] = field(default_factory=list)  # outputs that belong to no zone


def assemble_shipped(
    house: ShippedHouse, dates: SeasonSettings, step_minutes: int, resources: Path
) -> Assembly:
    """Also writes the weather to `resources`."""
    weather = read_epw(epw_file(house.weather))
    season, notes = write_season(weather, dates, step_minutes, resources / "weather.epw")
    run = season_dates(season, look_ahead=True)
    text = shipped.render(house, run)
    (resources / "house.idf").write_text(text, encoding="utf-8")  # for people to read
    model = convert_idf(text, IDF / "house.idf")
    number_managers(model)
    run_setup.set_run_period(model, run)
    run_setup.fit_zone_step(model, step_minutes)
    run_setup.write_only(model)
    wiring, heated = radiant.wire(model, survey(model), "LIVING", house.programmed)
    heated = [
        home.wire_circuit(house, wiring, one) if one.zone.name in house.programmed else one
        for one in heated
    ]
    columns = heat_source.wire(house, wiring)
    columns += home.wire_tank(wiring) if house.tank_l else []
    columns += home.wire_solar(wiring) if house.pv_kw else []
    floor_m2 = shipped.floor_m2(house)
    return Assembly("house", model, wiring, season, step_minutes, heated, floor_m2, notes, columns)
