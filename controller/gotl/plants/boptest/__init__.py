"""A test case on a BOPTEST server as a house."""

from gotl.config.boptest_house import BoptestHouse
from gotl.config.dates import SeasonSettings
from gotl.core.cache import code_digest, digest
from gotl.plants.base import Layout
from gotl.plants.boptest.client import Client
from gotl.plants.boptest.period import Period
from gotl.plants.boptest.plant import BoptestPlant
from gotl.plants.boptest.wiring import Wiring


class Simulator:
    """Checks the map and the scenario against the server, in a test that it stops at once.

    Raises:
        InputError: The server lacks the test case, a point or the scenario.
        RunError: The server is away, late or failing.
    """

    def __init__(self, house: BoptestHouse, dates: SeasonSettings, step_minutes: int) -> None:
        self._wiring = wiring = Wiring(house)
        self._period = period = Period(house, dates, step_minutes)
        client = Client(house)
        try:
            wiring.check(client)
            season, version = period.season(client), client.version()
        finally:
            client.stop()
        points = wiring.points
        scenario = house.scenario.model_dump(exclude_none=True) | {"time_period": period.name}
        shown = (f"{key}: {value}" for key, value in scenario.items() if value is not None)
        named = (house.boptest, house.testcase, version, scenario, points.model_dump(mode="json"))
        self.layout = Layout(
            key=digest(*named, season, code_digest("plants")),
            season=season,
            zones=wiring.zones,
            columns=wiring.columns,
            house_columns=("electricity_kw",) if points.electricity else (),
            own_forecasts=True,
            benchmark="boptest",
            floor_m2=points.floor_m2,
            whole_house=points.whole_house,
            supply_c=points.supply_c,
            heat_pump=bool(points.electricity),
            pulsed=tuple(name for name, zone in points.zones.items() if not zone.modulates),
            facts={
                "House": f"{house.testcase}, on BOPTEST {version} at {house.boptest}",
                "Scenario": ", ".join(shown) or "none",
            },
            versions={"boptest": version},
        )

    def start(self, runtime: str) -> BoptestPlant:
        return BoptestPlant(self.layout, self._wiring, self._period)
