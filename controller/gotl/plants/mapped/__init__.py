"""Anyone's FMI 2.0 or 3.0 co-simulation FMU as a house, through a signal map."""

from gotl.config.dates import TYPICAL_YEAR, SeasonSettings
from gotl.config.signal_houses import FmuHouse
from gotl.core.cache import code_digest, digest, file_digest
from gotl.core.errors import RunError
from gotl.plants.base import Layout
from gotl.plants.fmi.description import describe
from gotl.plants.mapped.heat_source import COLUMNS
from gotl.plants.mapped.plant import MappedPlant
from gotl.plants.mapped.wiring import ZONE, Wiring


class Simulator:
    """Reads and checks the FMU. None of its code runs before `start`."""

    def __init__(self, house: FmuHouse, dates: SeasonSettings, step_minutes: int) -> None:
        fmu, season = describe(house.fmu), dates.in_year(dates.year or TYPICAL_YEAR, step_minutes)
        self._wiring = wiring = Wiring(house, fmu, season)
        settings = house.model_dump(mode="json", exclude={"fmu"})
        code = code_digest("plants", "readers/signal_map.py", "core/units.py")
        version, tool = f"{fmu.fmi_version}.0", fmu.tool or "an unnamed tool"
        self.layout = Layout(
            key=digest(file_digest(house.fmu), settings, season, code),
            season=season,
            zones=(wiring.zone,),
            columns={ZONE: tuple(wiring.columns.values())},
            floor_m2=house.floor_m2,
            house_columns=tuple(COLUMNS[key][0] for key in wiring.source.keys),
            actuators=wiring.source.actuators,
            whole_house="electricity" in wiring.source.keys,  # a meter counts all that is heated
            facts={"House": f"the FMU {house.fmu.name}: FMI {version}, from {tool}"},
            versions={"fmi": version} | ({"fmu_tool": fmu.tool} if fmu.tool else {}),
            notes=tuple(wiring.notes),
        )

    def start(self, runtime: str) -> MappedPlant:
        season = self.layout.season
        try:
            return MappedPlant(self.layout, self._wiring, runtime, season.forecast_steps)
        except RunError:  # it may refuse a stop time beyond its data
            return MappedPlant(self.layout, self._wiring, runtime, season.steps)
