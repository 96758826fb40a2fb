"""The hot water loops of a user's model: what heats them, and changes to a floor's loop."""

from gotl.building.model import Fields, Model, add, find, objects, same

_EMITTERS = ("ZONEHVAC:", "AIRTERMINAL:", "COIL:HEATING:", "COIL:USERDEFINED")
_PUMP_FLOWS = ("design_maximum_flow_rate", "design_flow_rate", "total_design_flow_rate")


def loop_of(model: Model, unit: str) -> Fields | None:
    for loop in model.get("PlantLoop", {}).values():
        if any(same(name, unit) for _, name in _components(model, loop, "demand")):
            return loop
    return None


def _components(model: Model, loop: Fields, side: str) -> list[tuple[str, str]]:
    """The type and name of everything on a loop's `plant` or `demand` side."""
    listed = find(model, loop.get(f"{side}_side_branch_list_name"), "BranchList")
    names = [entry.get("branch_name") for entry in listed[1].get("branches", [])] if listed else []
    return [
        (part["component_object_type"], part["component_name"])
        for name in names
        if (branch := find(model, name, "Branch"))
        for part in branch[1].get("components", [])
    ]


def heaters_of_rooms(model: Model) -> list[str]:
    """The water heaters whose heat reaches emitters or coils, perhaps through further loops."""
    loops = [
        {side: _components(model, loop, side) for side in ("plant", "demand")}
        for loop in model.get("PlantLoop", {}).values()
    ]
    sources: dict[tuple[str, str], str] = {}
    for _ in loops:  # each pass reaches one loop further from the rooms
        for loop in loops:
            takers = [(kind.upper(), name.upper()) for kind, name in loop["demand"]]
            if any(one[0].startswith(_EMITTERS) or one in sources for one in takers):
                sources |= {(kind.upper(), name.upper()): name for kind, name in loop["plant"]}
    return [name for (kind, _), name in sources.items() if kind.startswith("WATERHEATER:")]


def widen(model: Model, loop: Fields, extra_m3_s: float) -> None:
    """Let the loop and its pumps carry more. What is autosized follows by itself."""
    pumps = [kind for kind in model if kind.startswith(("Pump:", "HeaderedPumps:"))]
    limits = [(loop, "maximum_loop_flow_rate")]
    for _, name in _components(model, loop, "plant") + _components(model, loop, "demand"):
        if pump := find(model, name, *pumps):
            limits += [(pump[1], key) for key in _PUMP_FLOWS]
    for fields, key in limits:
        if isinstance(fields.get(key), int | float):
            fields[key] += extra_m3_s


def set_supply(model: Model, loop: Fields, supply_c: float) -> None:
    """Replace whatever sets the loop's temperature by a constant."""
    node = loop["loop_temperature_setpoint_node_name"]
    places = [node]
    for kind, name, fields in objects(model, "SetpointManager:"):
        nodes = _nodes(model, fields.get("setpoint_node_or_nodelist_name"))
        if any(same(node, other) for other in nodes):
            places += nodes
            del model[kind][name]
            if not model[kind]:
                del model[kind]
    name = f"gotl supply at {node}"
    add(model, "Schedule:Constant", name, hourly_value=supply_c)
    for place in sorted({place.upper() for place in places}):
        add(
            model,
            "SetpointManager:Scheduled",
            f"gotl supply at {place}",
            control_variable="Temperature",
            schedule_name=name,
            setpoint_node_or_nodelist_name=place,
        )
    loop["plant_loop_demand_calculation_scheme"] = "SingleSetpoint"
    loop["maximum_loop_temperature"] = max(loop["maximum_loop_temperature"], supply_c + 5)


def _nodes(model: Model, name: object) -> list[str]:
    if listed := find(model, name, "NodeList"):
        return [entry["node_name"] for entry in listed[1].get("nodes", [])]
    return [str(name)]
