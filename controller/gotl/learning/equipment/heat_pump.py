"""A heat pump's efficiency."""

from typing import Any

import numpy as np

from gotl.config.controller import HeatPumpSettings

KELVIN = 273.15


def carnot_kw_per_kw(supply_c: Any, outdoor_c: Any) -> Any:
    """The electricity that an ideal heat pump needs for a unit of heat: `lift / T_supply`."""
    return np.maximum(supply_c - outdoor_c, 1.0) / (supply_c + KELVIN)


def cop(pump: HeatPumpSettings, supply_c: Any, outdoor_c: Any) -> Any:
    """Heat per unit of electricity: a share of Carnot's limit."""
    return np.clip(pump.carnot_share / carnot_kw_per_kw(supply_c, outdoor_c), 1.0, pump.max_cop)
