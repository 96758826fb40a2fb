"""Keeps a step within the heat that the rooms share, by letting their valves take turns.

A plan gives shares of heat. Valves that follow by their share of steps could all open at once, and
the guard may heat rooms that no plan has counted on.
"""

from collections.abc import Collection

from gotl.control.zone import ZoneControl, Zones

_TOLERANCE = 1.02
_NONE_KW = 1e-9
_HELD_BACK = 0.9  # of the shared heat


def is_held_back(zones: Zones) -> bool:
    """Whether the coming step is planned with about all the heat that the rooms share."""
    most_kw = _most_kw(zones.values())
    return bool(most_kw) and sum(map(_planned_kw, zones.values())) >= _HELD_BACK * most_kw


def is_too_much(zones: Collection[ZoneControl], supply_c: float) -> bool:
    """Whether the open loops would take more at this supply than the other rooms leave them."""
    most_kw = _most_kw(zones)
    kw = (z.kw_at(1.0, supply_c) if z.zone.is_open_loop else _planned_kw(z) for z in zones)
    return bool(most_kw) and sum(kw) > _TOLERANCE * most_kw


def take_turns(outputs: dict[str, float], zones: Zones, supply_c: float) -> None:
    """Bring the `outputs` within the plans' `most_kw`.

    The guard's rooms and the minimum times come first.
    """
    most_kw = _most_kw(zones.values())
    if not most_kw or all(one.gives_planned_heat for one in zones.values()):
        return
    pulsed = {name: zone for name, zone in zones.items() if zone.is_pulsed(outputs[name])}
    kw = {n: zone.kw_at(outputs[n], supply_c) for n, zone in zones.items() if n not in pulsed}
    load_kw = sum(kw.values())
    if load_kw > _TOLERANCE * most_kw:
        yielding_kw = {name: own for name, own in kw.items() if own and zones[name].can_give_way}
        for name in yielding_kw:
            share = max(1 - (load_kw - most_kw) / sum(yielding_kw.values()), 0.0)
            outputs[name] = zones[name].valve.nearest(
                zones[name].output_for(share, outputs[name], supply_c)
            )
    steady_kw = sum(own for name, own in kw.items() if not zones[name].zone.has_valve)
    _pulse(outputs, pulsed, supply_c, load_kw - steady_kw, _TOLERANCE * most_kw - steady_kw)


def _planned_kw(zone: ZoneControl) -> float:
    return zone.room.kw_now(zone.planned_heat) if zone.active.plan else zone.unplanned_kw()


def _most_kw(zones: Collection[ZoneControl]) -> float:
    """In the coming step. All plans hold the same, and it is 0 if the rooms share no limit."""
    for zone in zones:
        if zone.active.plan:
            return zone.active.most_kw.item(zone.active.step)
    return 0.0


def _pulse(
    outputs: dict[str, float], zones: Zones, supply_c: float, load_kw: float, most_kw: float
) -> None:
    """Open the valves that are owed most, as far as they fit on top of `load_kw`.

    A valve that does not fit even as the only one opens once the house is owed its whole step. So
    the limit then holds on average.
    """
    due = {name: zone.valve.owed + outputs[name] for name, zone in zones.items()}
    pulse_kw = {name: zone.kw_at(zone.valve.least, supply_c) for name, zone in zones.items()}
    owed_kw = sum(due[name] / zone.valve.least * pulse_kw[name] for name, zone in zones.items())
    for name in sorted(zones, key=due.__getitem__, reverse=True):
        valve, own_kw = zones[name].valve, pulse_kw[name]
        if load_kw + own_kw <= most_kw:
            opens = due[name] > 0 and owed_kw >= own_kw / 2
        else:
            opens = due[name] > 0 and owed_kw >= own_kw and load_kw < _NONE_KW
        outputs[name] = valve.least * opens
        valve.owed = min(due[name] - outputs[name], valve.least)
        load_kw, owed_kw = load_kw + opens * own_kw, owed_kw - opens * own_kw
