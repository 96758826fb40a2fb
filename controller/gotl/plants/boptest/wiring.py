"""A test case's points in gotl's names and units, checked against those that the server lists."""

from collections.abc import Mapping

from gotl.config.boptest_house import BoptestHouse, ZonePoints
from gotl.core.errors import InputError, suggest
from gotl.core.signals import BOUNDS, HEATING, IRRADIANCE, OUTDOOR, PRESENCE, Zone, neighbour
from gotl.core.units import Unit, find_unit
from gotl.plants.boptest.client import Client

OUTDOOR_FORECAST, SOLAR_FORECAST = "TDryBul", "HGloHor"
_PRICES = {
    "constant": "PriceElectricPowerConstant",
    "dynamic": "PriceElectricPowerDynamic",
    "highly_dynamic": "PriceElectricPowerHighlyDynamic",
}
SCHEDULED = ("presence", "setpoint_c", "price", *BOUNDS)  # what is forecast, and never measured


def schedule_points(zone: ZonePoints) -> tuple[str, str, str]:
    """The forecasts of a zone's occupants, and of its lower and its upper comfort bound."""
    return f"Occupancy[{zone.id}]", f"LowerSetp[{zone.id}]", f"UpperSetp[{zone.id}]"


class Wiring:
    """What a plant reads and writes.

    Attributes:
        units: Every measurement that is read, with its unit on the server, once `check` has run.
        levels: Every input that is written, with its values for off and on.
        price: The forecast of the price of what the heating buys.
    """

    def __init__(self, house: BoptestHouse) -> None:
        self.house, self.points = house, house.point_map()
        points, zones = self.points, self.points.zones
        self.zones = tuple(
            Zone(
                name,
                (HEATING, *map(neighbour, zone.neighbours), OUTDOOR, IRRADIANCE, PRESENCE),
                has_bounds=True,
            )
            for name, zone in zones.items()
        )
        self.columns = {
            zone.name: (
                *dict.fromkeys((*zone.columns, *SCHEDULED)),
                *["heat_kw"] * bool(zones[zone.name].heat),
            )
            for zone in self.zones
        }
        self._measured = [
            *((zone.room, "degC") for zone in zones.values()),
            *((zone.heat, "W") for zone in zones.values() if zone.heat),
            *((meter, "W") for meter in points.electricity),
            (points.outdoor, "degC"),
            (points.solar, "W/m2"),
        ]
        self.levels = points.shared | {
            name: levels for zone in zones.values() for name, levels in zone.heating.items()
        }
        self.units: dict[str, Unit] = {}
        tariff = _PRICES[house.scenario.electricity_price or "constant"]
        self.price = tariff if points.electricity else "PriceGasPower"
        self.schedules = [self.price, *(p for z in zones.values() for p in schedule_points(z))]

    def check(self, client: Client) -> None:
        """Take the units from the server. Raises `InputError` if the map does not fit its case."""
        listed = client.values("GET", "measurements")
        for name, canonical in self._measured:
            self.units[name] = unit = find_unit(str(self._about(name, listed).get("Unit")))
            if unit.canonical != canonical:
                raise self._misfit(
                    f"{name} is in {unit.name}, which cannot be converted to {canonical}."
                )
        listed = client.values("GET", "inputs")
        if self.points.pump:
            self._about(self.points.pump, listed)
        for name, levels in self.levels.items():
            about = self._about(name, listed)
            self._about(activation(name), listed)
            low, high = about.get("Minimum"), about.get("Maximum")
            if not (isinstance(low, int | float) and isinstance(high, int | float)):
                continue
            if min(levels) < low or max(levels) > high:
                raise self._misfit(
                    f"{name} accepts {low} to {high}, but gotl would write {list(levels)}."
                )
        listed = client.values("GET", "forecast_points")
        for name in (OUTDOOR_FORECAST, SOLAR_FORECAST, *self.schedules):
            self._about(name, listed)

    def _about(self, name: str, listed: Mapping[str, object]) -> dict:
        if name not in listed:
            raise self._misfit(f"the test case has no point {name!r}. {suggest(name, listed)}")
        return about if isinstance(about := listed[name], dict) else {}

    def _misfit(self, problem: str) -> InputError:
        which = (
            "`points`"
            if self.house.points
            else "the shipped map of points (set `points` to replace it)"
        )
        return InputError(f"{self.house.testcase} does not fit {which}: {problem}", key="boptest")


def activation(name: str) -> str:
    """The switch that lets an input overwrite the test case's own controller."""
    return name.removesuffix("_u") + "_activate"
