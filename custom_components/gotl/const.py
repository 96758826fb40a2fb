"""Names and figures that the integration's modules share."""

from datetime import timedelta
from enum import StrEnum

DOMAIN = "gotl"

STEP = timedelta(minutes=30)
HORIZON = 48  # steps in a plan
MEMORY = timedelta(days=10)  # what the recorder keeps by default
MAX_ROOMS = 32

# The keys of the entry's data, besides the address and the token.
HOUSE_ID = "house_id"
APP = "app"  # the slug of the app that runs the service, or None

# The keys of the entry's options.
WEATHER = "weather"
OUTDOOR_SENSOR = "outdoor_sensor"
PRICE_SENSOR = "price_sensor"
FIXED_PRICE = "fixed_price"
SURCHARGE = "surcharge"
TAX_PERCENT = "tax_percent"
AWAY_DROP = "away_drop"
HEAT_PUMP = "heat_pump"
SUPPLY = "supply"
SUPPLY_SENSOR = "supply_sensor"
SUPPLY_MIN = "supply_min"
SUPPLY_MAX = "supply_max"
ELECTRICITY_METER = "electricity_meter"
HEAT_METER = "heat_meter"
BLOCKED = "blocked"
TANK = "tank"
TANK_SENSOR = "tank_sensor"
TANK_HEATING = "tank_heating"
TANK_VOLUME = "tank_volume"
TANK_COMFORT = "tank_comfort"
TANK_MAX = "tank_max"
SOLAR_KWP = "solar_kwp"
SOLAR_FORECASTS = "solar_forecasts"
SOLAR_METER = "solar_meter"
HOUSEHOLD_KW = "household_kw"
FEED_IN = "feed_in"

# A room is a subentry. These are the keys of its data, besides its name.
ROOM = "room"
THERMOMETER = "thermometer"
HEATER = "heater"
KIND = "kind"
POWER_KW = "power_kw"
WINDOW = "window"
PRESENCE = "presence"
SCHEDULE = "schedule"
SETBACK = "setback"


class Kind(StrEnum):
    """What a switch or a number operates, which decides how it is left without gotl."""

    WATER = "water"  # left open
    ELECTRIC = "electric"  # turned off
    LIMITED = "limited"  # left on, because it has a thermostat of its own
