"""Sizes the shipped house's equipment from its design heat load, as EN 12831 does."""

import math

from gotl.config.building_houses import STOREYS, ShippedHouse

WIDTH_M, DEPTH_M, STOREY_HEIGHT_M = 8.0, 6.0, 2.7  # at size 1; the width faces south
DESIGN_OUTDOOR_C, DESIGN_ROOM_C, SOIL_C = -12.0, 21.0, 15.0
RADIATOR_EXCESS_K = 12.0  # over the room, at which a radiator gives the design load
_MILD_CAPACITY = 1.15  # the top of the capacity's curve in `idf/house.idf`
_LEAST_LOAD = 0.3  # below which its part-load curve has the losses of cycling
_COIL_W_L = 25.0  # what a tank's coil passes on, for each litre of the tank
_COLD_CAPACITY = 0.75  # the share of its capacity that is left at −20 °C with water at 55 °C
_AIR_WH_M3_K, _WINDOW_W_M2_K = 0.34, 1.3
# Resistances in m²K/W of the layers in `idf/house.idf`: the insulation, and all the rest.
_WALL = {"masonry": (2.63, 0.66), "timber": (2.95, 0.50)}
_ROOF = {"masonry": (5.00, 0.32), "timber": (5.00, 0.43)}
_SLAB = (2.78, 0.36)


def storey_m2(house: ShippedHouse) -> float:
    """The floor area of one storey."""
    return WIDTH_M * DEPTH_M * house.size


def design_loads_w(house: ShippedHouse) -> dict[str, float]:
    """Each storey's steady heat loss in design weather, with no sun and nobody at home."""

    def u_value(resistances: tuple[float, float]) -> float:
        return 1 / (resistances[0] * house.insulation + resistances[1])

    floor_m2, cold_k = storey_m2(house), DESIGN_ROOM_C - DESIGN_OUTDOOR_C
    sides_m2 = 2 * (WIDTH_M + DEPTH_M) * math.sqrt(house.size) * STOREY_HEIGHT_M
    wall_w_m2_k = (1 - house.glazing) * u_value(_WALL[house.construction])
    sides_w_k = sides_m2 * (wall_w_m2_k + house.glazing * _WINDOW_W_M2_K)
    air_w_k = _AIR_WH_M3_K * house.air_changes_per_h * floor_m2 * STOREY_HEIGHT_M
    loads_w = dict.fromkeys(STOREYS, (sides_w_k + air_w_k) * cold_k)
    loads_w[STOREYS[0]] += floor_m2 * u_value(_SLAB) * (DESIGN_ROOM_C - SOIL_C)
    loads_w[STOREYS[-1]] += floor_m2 * u_value(_ROOF[house.construction]) * cold_k
    return loads_w


def flows_kg_s(house: ShippedHouse) -> dict[str, float]:
    """Each storey's full flow. An installer balances open loops by their design loads."""
    flows, loads_w = dict.fromkeys(STOREYS, house.flow_kg_s), design_loads_w(house)
    for storey in house.open_loops:
        share = loads_w[storey] / sum(loads_w[other] for other in house.open_loops)
        flows[storey] *= share * len(house.open_loops)
    return flows


def tank_heat_w(house: ShippedHouse) -> float:
    """The heat pump's output into the tank: what the coil takes, and it can give in any weather."""
    return min(_COIL_W_L * (house.tank_l or 0), 1000 * _COLD_CAPACITY * (capacity_kw(house) or 0))


def capacity_kw(house: ShippedHouse) -> float | None:
    """The heat pump's output at −12 °C with water at 45 °C. The ideal source has no limit."""
    if house.heat_source == "ideal":
        return None
    return house.capacity_kw or round(sum(design_loads_w(house).values()) / 1000, 1)


def most_heat_kw(house: ShippedHouse) -> float | None:
    """What the heat pump gives from about −5 °C up, which is most of a winter."""
    design_kw = capacity_kw(house)
    return design_kw and _MILD_CAPACITY * design_kw


def least_heat_kw(house: ShippedHouse) -> float | None:
    """The least that the heat pump gives without cycling."""
    most_kw = most_heat_kw(house)
    return most_kw and _LEAST_LOAD * most_kw
