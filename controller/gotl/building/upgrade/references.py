"""Renames the output variables, meters, actuators and Erl functions that a model refers to."""

import re

from gotl.building.output_names import current_name
from gotl.building.upgrade.state import Upgrade

_NAMES_AN_OUTPUT = re.compile(r"(variable_or_(output_)?meter|output_variable|meter)_name$")
_IN_EMS = {  # by field, a pattern and what it became
    "actuated_component_control_type": (
        (r"^Electric Power Level$", "Electricity Rate"),
        (r"^Gas Power Level$", "NaturalGas Rate"),
    ),
    "internal_data_type": ((r"SingleDuct:Uncontrolled", "SingleDuct:ConstantVolume:NoReheat"),),
    "program_line": ((r"@CpAirFnWTdb\s+(\S+)\s+[\w.+-]+", r"@CpAirFnW \1"),),
}


def references(up: Upgrade) -> None:
    """EnergyPlus refuses a sensor or an actuator that is still unknown after this."""
    for kind, holder, key in up.values():
        before = after = holder[key]
        if _NAMES_AN_OUTPUT.search(key):
            after = current_name(before, up.model)
        for pattern, new in _IN_EMS.get(key, ()):
            after = re.sub(pattern, new, after, flags=re.IGNORECASE)
        if after != before:
            holder[key] = after
            up.say(kind, f"{before!r} is now {after!r}")
