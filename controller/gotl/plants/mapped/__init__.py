"""Anyone's FMI 2.0 or 3.0 co-simulation FMU as a house, through a signal map."""

import contextlib
import itertools

from gotl.config.dates import SeasonSettings
from gotl.config.signal_houses import FmuHouse
from gotl.core.cache import code_digest, digest, file_digest
from gotl.plants.base import Layout
from gotl.plants.fmi.description import describe
from gotl.plants.mapped.clock import clock_of
from gotl.plants.mapped.heat_source import COLUMNS
from gotl.plants.mapped.plant import FailedToStart, MappedPlant
from gotl.plants.mapped.wiring import ZONE, Wiring


class Simulator:
    """Reads and checks the FMU. None of its code runs before `start`."""

    def __init__(self, house: FmuHouse, dates: SeasonSettings, step_minutes: int) -> None:
        fmu = describe(house.fmu)
        clock = clock_of(house, fmu, dates, step_minutes)
        self._wiring = wiring = Wiring(house, fmu, clock)
        season = clock.season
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
            pulsed=() if wiring.variables["heating"].continuous else (ZONE,),
            facts={"House": f"the FMU {house.fmu.name}: FMI {version}, from {tool}"},
            versions={"fmi": version} | ({"fmu_tool": fmu.tool} if fmu.tool else {}),
            notes=tuple(wiring.notes),
        )

    def start(self, runtime: str) -> MappedPlant:
        """An FMU may refuse a stop time beyond its data, or to start with its heating off."""
        season = self.layout.season
        *tries, last = itertools.product(
            self._wiring.first_heating, (season.forecast_steps, season.steps)
        )
        for heating, steps in tries:
            with contextlib.suppress(FailedToStart):
                return MappedPlant(self.layout, self._wiring, runtime, heating, steps)
        return MappedPlant(self.layout, self._wiring, runtime, *last)
