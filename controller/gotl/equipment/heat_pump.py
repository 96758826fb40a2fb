"""A heat pump's efficiency."""

from typing import Any

import numpy as np

from gotl.config.controller import HeatPumpSettings


def cop(pump: HeatPumpSettings, supply_c: Any, outdoor_c: Any) -> Any:
    """Heat per unit of electricity: a share of Carnot's limit `T_supply / (T_supply − T_out)`."""
    lift_k = np.maximum(supply_c - outdoor_c, 1.0)
    return np.clip(pump.carnot_share * (supply_c + 273.15) / lift_k, 1.0, pump.max_cop)
