"""Names and figures that the integration's modules share."""

from datetime import timedelta

DOMAIN = "gotl"

STEP = timedelta(minutes=30)
HORIZON = 48  # steps in a plan
MEMORY = timedelta(days=10)  # what the recorder keeps by default
MAX_ROOMS = 32

# The keys of the entry's data, besides the address and the token.
HOUSE_ID = "house_id"

# The keys of the entry's options.
WEATHER = "weather"
PRICE_SENSOR = "price_sensor"
FIXED_PRICE = "fixed_price"
AWAY_DROP = "away_drop"
HEAT_PUMP = "heat_pump"
SUPPLY = "supply"
SUPPLY_SENSOR = "supply_sensor"
SUPPLY_MIN = "supply_min"
SUPPLY_MAX = "supply_max"
ELECTRICITY_METER = "electricity_meter"
HEAT_METER = "heat_meter"

# A room is a subentry. These are the keys of its data, besides its name.
ROOM = "room"
THERMOMETER = "thermometer"
HEATER = "heater"
POWER_KW = "power_kw"
WINDOW = "window"
PRESENCE = "presence"
OPEN_WHEN_STOPPED = "open_when_stopped"
