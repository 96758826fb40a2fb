"""Works around EnergyPlus 25.2's refusal of a refrigerant system whose mode follows a schedule.

Its schema takes only `Scheduled` for that, and its code only `ScheduledPriority`.
"""

from gotl.building import erl
from gotl.building.model import Model, same

_KIND = "AirConditioner:VariableRefrigerantFlow"
_PRIORITY = "master_thermostat_priority_control_type"
# By use: the schedule's value, the actuator's, and EnergyPlus's default range outdoors in °C.
_MODES = {"heating": (0, 2, -20, 16), "cooling": (1, 1, -6, 43)}


def drive_by_program(model: Model) -> list[str]:
    """Let an Erl program set the mode of each such system that it can. Returns notes on them."""
    notes = []
    for name, fields in model.get(_KIND, {}).items():
        schedule = fields.get("thermostat_priority_schedule_name")
        plain = not same(fields.get("heat_pump_waste_heat_recovery"), "Yes")
        plain &= same(fields.get("condenser_type") or "AirCooled", "AirCooled")
        if not (same(fields.get(_PRIORITY), "Scheduled") and schedule and plain):
            continue
        fields[_PRIORITY] = "LoadPriority"
        wished = erl.sensor(model, schedule)
        outdoor_c = erl.sensor(model, "Environment", "Site Outdoor Air Drybulb Temperature")
        mode = erl.actuator(model, "Variable Refrigerant Flow Heat Pump", "Operating Mode", name)
        lines = [f"SET {mode} = 0"]
        for use, (value, setting, *usual_c) in _MODES.items():
            low_c, high_c = (
                fields.get(f"{end}_condenser_inlet_node_temperature_in_{use}_mode", default)
                for end, default in zip(("minimum", "maximum"), usual_c, strict=True)
            )
            # Outside the mode's range, EnergyPlus changes to the other if a zone asks for that.
            lines += [f"SET low = {low_c}", f"SET high = {high_c}", f"IF {wished} == {value}"]
            lines += [f"IF ({outdoor_c} >= low) && ({outdoor_c} <= high)"]
            lines += [f"SET {mode} = {setting}", "ELSE", f"SET {mode} = Null", "ENDIF", "ENDIF"]
        erl.run_last(model, lines)
        notes.append(
            f"{_KIND} {name!r}: EnergyPlus 25.2 cannot run the priority Scheduled, so an EMS "
            "program sets its mode by the same schedule."
        )
    return notes
