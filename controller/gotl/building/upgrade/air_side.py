"""Conversions of air terminals, fans, heat recovery and packaged units."""

from gotl.building.model import Fields, find, same
from gotl.building.upgrade.state import Upgrade
from gotl.building.upgrade.tables import add_lookup

_UNCONTROLLED = "AirTerminal:SingleDuct:Uncontrolled"
_NO_REHEAT = "AirTerminal:SingleDuct:ConstantVolume:NoReheat"
_DISTRIBUTION = "ZoneHVAC:AirDistributionUnit"
_PACKAGED = (
    "AirLoopHVAC:UnitarySystem",
    "ZoneHVAC:PackagedTerminalAirConditioner",
    "ZoneHVAC:PackagedTerminalHeatPump",
    "ZoneHVAC:WaterToAirHeatPump",
)
_NETWORK = "AirflowNetwork:Distribution:"


def direct_air(up: Upgrade) -> None:
    """Since 9.3, air reaches a zone through a terminal with an inlet node of its own."""
    if not (terminals := up.each(_UNCONTROLLED)):
        return
    inlets, units = {}, {}
    for _, name, fields in terminals:
        node = str(fields.pop("zone_supply_air_node_name", ""))
        inlets[node.upper()] = f"{node} ATInlet"
        fields |= {"air_inlet_node_name": inlets[node.upper()], "air_outlet_node_name": node}
        sizing = "design_specification_air_terminal_sizing_object_name"
        units[name.upper()] = up.add(
            _DISTRIBUTION,
            f"{name} ADU",
            air_distribution_unit_outlet_node_name=node,
            air_terminal_object_type=_NO_REHEAT,
            air_terminal_name=name,
            **{sizing: fields.pop(sizing, None)},
        )
    for _, _, fields in up.each("ZoneHVAC:EquipmentList"):
        for entry in fields.get("equipment", []):
            if same(entry.get("zone_equipment_object_type"), _UNCONTROLLED):
                entry["zone_equipment_object_type"] = _DISTRIBUTION
                entry["zone_equipment_name"] = units.get(entry["zone_equipment_name"].upper())
    for _, _, fields in up.each("AirLoopHVAC:ZoneSplitter", "AirLoopHVAC:SupplyPlenum"):
        for entry in fields.get("nodes", []):
            _reconnect(up, entry, "outlet_node_name", inlets)
    for _, _, fields in up.each("AirLoopHVAC"):
        _reconnect(up, fields, "demand_side_inlet_node_names", inlets)
    _extend_network(up, inlets)
    up.retype(_UNCONTROLLED, _NO_REHEAT)


def _extend_network(up: Upgrade, inlets: dict[str, str]) -> None:
    """An airflow network needs the new inlets too. The transition rules repeat the last duct."""
    added, key = {}, "component_name_or_node_name"
    for kind, name, fields in up.each(f"{_NETWORK}Node"):
        if inlet := inlets.get(str(fields.get(key)).upper()):
            added[name.upper()] = up.add(kind, f"{name} ATInlet", **fields | {key: inlet})
    for kind, name, fields in up.each(f"{_NETWORK}Linkage"):
        if node := added.get(str(fields.get("node_2_name")).upper()):
            up.add(kind, f"{name} ATInlet", **fields | {"node_1_name": node})
            fields["node_2_name"] = node
            up.say(
                kind,
                "the duct to each uncontrolled terminal is duplicated, so the duct losses are "
                "higher",
            )


def _reconnect(up: Upgrade, holder: Fields, key: str, inlets: dict[str, str]) -> None:
    """Point a field at a terminal's new inlet. A list is copied, since a zone may name it too."""
    name = str(holder.get(key))
    if name.upper() in inlets:
        holder[key] = inlets[name.upper()]
    elif listed := find(up.model, name, "NodeList"):
        nodes = [str(entry.get("node_name")) for entry in listed[1].get("nodes", [])]
        if any(node.upper() in inlets for node in nodes):
            copy = [{"node_name": inlets.get(node.upper(), node)} for node in nodes]
            holder[key] = up.add("NodeList", f"{name} ATInlet", nodes=copy)


def load_fractions(up: Upgrade) -> None:
    """In 9.1 alone, a unit's share of its zone's load was a number and not a schedule."""
    for kind, name, fields in up.each("ZoneHVAC:EquipmentList"):
        for number, entry in enumerate(fields.get("equipment", []), 1):
            for use in ("heating", "cooling"):
                key = f"zone_equipment_sequential_{use}_fraction"
                if (share := entry.pop(key, "")) != "":
                    label = f"{name} {use} fraction {number}"
                    schedule = up.add("Schedule:Constant", label, hourly_value=share)
                    entry[f"{key}_schedule_name"] = schedule
                    up.say(kind, "the sequential fractions are now schedules")


def network_mixers(up: Upgrade) -> None:
    """In 8.9 an airflow network had one outdoor air mixer, so its components did not name it."""
    mixers = list(up.model.get("OutdoorAir:Mixer", {}))
    kinds = (f"{_NETWORK}Component:{flow}AirFlow" for flow in ("Outdoor", "Relief"))
    for kind, name, fields in up.each(*kinds) if up.version == (8, 9) else ():
        if len(mixers) == 1:
            fields["outdoor_air_mixer_name"] = mixers[0]
            up.say(kind, "the object now names its outdoor air mixer")
        else:
            up.refuse(
                kind,
                name,
                f"the object must now name an OutdoorAir:Mixer, but the model has {len(mixers)} of "
                "them, not exactly one",
            )


def heat_recovery(up: Upgrade) -> None:
    """Since 24.1 a curve gives the effectiveness at part flow: the line through 75% and 100%."""
    kinds = ("HeatExchanger:AirToAir:SensibleAndLatent",) if up.version < (24, 1) else ()
    for kind, name, fields in up.each(*kinds):
        for heat, use in ((h, u) for h in ("sensible", "latent") for u in ("heating", "cooling")):
            at_75 = up.take(kind, fields, f"{heat}_effectiveness_at_75_{use}_air_flow")
            at_100 = fields.get(f"{heat}_effectiveness_at_100_{use}_air_flow") or 0
            if at_75 == at_100:
                continue
            if not at_100:
                up.refuse(
                    kind,
                    name,
                    f"the {heat} {use} effectiveness is 0 at full flow but not at 75%, which no "
                    "curve can express",
                )
                continue
            flow = {
                "extrapolation_method": "Linear",
                "minimum_value": 0,
                "maximum_value": 10,
                "values": [{"value": 0.75}, {"value": 1}],
            }
            fields[f"{heat}_effectiveness_of_{use}_air_flow_curve_name"] = add_lookup(
                up, f"{name} {heat} {use}", [flow], [at_75 / at_100, 1], minimum_output=0
            )
            up.say(kind, "the effectiveness at 75% of the flow is now a table")


def packaged_units(up: Upgrade) -> None:
    """New fields whose default is not what the older version did."""
    for kind, _, fields in up.each(*_PACKAGED) if up.version < (24, 1) else ():
        coils = (str(fields.get(f"{use}_coil_object_type")) for use in ("heating", "cooling"))
        low = any(coil.upper().endswith(":DX:VARIABLESPEED") for coil in coils)
        key = "no_load_supply_air_flow_rate_control_set_to_low_speed"
        up.say(kind, f"the new field {key} is {fields.setdefault(key, 'Yes' if low else 'No')}")
    for kind, _, fields in up.each("ZoneHVAC:HybridUnitaryHVAC") if up.version < (9, 4) else ():
        key = "fan_heat_included_in_lookup_tables"
        up.say(kind, f"the new field {key} is {fields.setdefault(key, 'Yes')}")


def refrigerant_fans(up: Upgrade) -> None:
    """Since 24.2 the variable fan of a refrigerant terminal is a Fan:SystemModel."""
    kind = "Fan:VariableVolume"
    for _, _, unit in up.each("ZoneHVAC:TerminalUnit:VariableRefrigerantFlow"):
        if not same(unit.get("supply_air_fan_object_type"), kind):
            continue
        for _, name, _ in up.each(kind):
            if same(name, unit.get("supply_air_fan_object_name")):
                unit["supply_air_fan_object_type"] = "Fan:SystemModel"
                _system_model(up, kind, name, up.model[kind].pop(name))


def _system_model(up: Upgrade, kind: str, name: str, fields: Fields) -> None:
    fan = {key: up.take(kind, fields, key) for key in up.old[kind.upper()].fields}
    full, lowest = fan["maximum_flow_rate"], fan["fan_power_minimum_flow_fraction"]
    if same(fan["fan_power_minimum_flow_rate_input_method"], "FixedFlowRate"):
        lowest = fan["fan_power_minimum_air_flow_rate"] or 0
        if lowest and not (full and isinstance(full, int | float)):
            up.refuse(
                kind,
                name,
                "the fan has a fixed minimum flow, which cannot become a fraction unless its "
                "maximum flow is a number",
            )
            return
        lowest = lowest and lowest / full
    power = [fan[f"fan_power_coefficient_{number}"] or 0 for number in range(1, 6)]
    curve = dict(zip(up.new["CURVE:QUARTIC"].fields, [*power, 0, 1], strict=False))
    up.add(
        "Fan:SystemModel",
        name,
        **{key: value for key, value in fan.items() if key in up.new["FAN:SYSTEMMODEL"].fields},
        design_maximum_air_flow_rate=full,
        speed_control_method="Continuous",
        electric_power_minimum_flow_rate_fraction=lowest,
        design_pressure_rise=fan["pressure_rise"],
        motor_in_air_stream_fraction=fan["motor_in_airstream_fraction"],
        design_power_sizing_method="TotalEfficiencyAndPressure",
        electric_power_function_of_flow_fraction_curve_name=up.add(
            "Curve:Quartic", f"{name} Power", **curve
        ),
    )
    up.say(kind, "a fan in a VRF terminal is now a Fan:SystemModel")
