"""A water circuit: the heat that it gives off, and its pump."""

import math
from collections.abc import Mapping
from typing import Any

from gotl.config.controller import ControllerSettings
from gotl.core.signals import WATER_KG_M3, WATER_KJ_KG_K, Zone

# For a plant that does not state its flow. The drop is learned from its heat, so it cancels.
_NOMINAL_BETA_KW_K = 1 / 3
_MAX_DROP_K = 80.0


def beta_kw_k(zone: Zone, settings: ControllerSettings) -> float:
    """The paper's β: the heat at full flow, for each kelvin by which the water cools."""
    from_flow = (zone.full_flow_kg_s or 0.0) * WATER_KJ_KG_K
    return settings.mpc.beta_kw_k or from_flow or _NOMINAL_BETA_KW_K


def pump_kw(flow_kg_s: Any, settings: ControllerSettings) -> Any:
    """The paper's γ·V̇: the pump's power grows in proportion to the flow."""
    return settings.mpc.gamma_kw_s_m3 * flow_kg_s / WATER_KG_M3


def water_drop_k(measured: Mapping[str, float | None], beta_kw_k: float) -> float:
    """The water's inlet less its outlet temperature while it flowed, or NaN.

    Without both water temperatures, it is the drop that would carry the measured heat.
    """
    inlet_c, outlet_c = measured.get("inlet_c"), measured.get("outlet_c")
    drop_k = math.nan if inlet_c is None or outlet_c is None else inlet_c - outlet_c
    if math.isnan(drop_k):
        heat_kw, heating = measured.get("heat_kw"), measured.get("heating")
        drop_k = heat_kw / heating / beta_kw_k if heat_kw is not None and heating else math.nan
    return drop_k if 0 <= drop_k <= _MAX_DROP_K else math.nan
