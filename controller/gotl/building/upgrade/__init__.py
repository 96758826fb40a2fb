"""Brings a model of another EnergyPlus version to 25.2, in memory.

The model is read by its own version's schema, so that each value has a field's name. Conversions
then rebuild the objects whose structure changed, as EnergyPlus's transition rules describe, and
`fields.py` carries all the rest by comparing the two schemas.
"""

from pathlib import Path

from gotl.building.model import UPDATER, Model
from gotl.building.upgrade import air_side, envelope, tables, water_side
from gotl.building.upgrade.fields import carry_fields, new_name
from gotl.building.upgrade.references import references
from gotl.building.upgrade.schemas import TARGET, Version, schema_of
from gotl.building.upgrade.state import Upgrade
from gotl.core.errors import InputError

CONVERSIONS = (
    envelope.shading_controls,
    envelope.heated_constructions,
    envelope.air_boundaries,
    envelope.run_periods,
    envelope.settings,
    tables.lookup_tables,
    water_side.renamed_plant,
    water_side.design_objects,
    water_side.coefficient_curves,
    water_side.cycling_losses,
    air_side.direct_air,
    air_side.load_fractions,
    air_side.network_mixers,
    air_side.heat_recovery,
    air_side.packaged_units,
    air_side.refrigerant_fans,
    references,
)
_MAX_PROBLEMS = 12


def upgrade(model: Model, version: Version, origin: Path) -> tuple[Model, list[str]]:
    """Convert `model`, which is used up, from a `version` in `RELEASES`.

    Returns the model for 25.2, without its reports, and sentences that say what changed. Raises
    `InputError`, with `origin` and each object and field that cannot be converted.
    """
    kept = {kind: named for kind, named in model.items() if not _is_report(kind)}
    up = Upgrade(kept, version, schema_of(version), schema_of(TARGET))
    up.model.pop("Version", None)
    theirs, ours = (".".join(map(str, one)) for one in (version, TARGET))
    _note_inserted_fields(up)
    try:
        for convert in CONVERSIONS if version < TARGET else ():
            convert(up)
        carry_fields(up)
    except (ArithmeticError, AttributeError, LookupError, TypeError) as error:
        # Nothing has validated an epJSON file yet, so any value may have any type.
        up.problems.append(f"An object lacks a field, or has one of the wrong type: {error!r}.")
    if up.problems:
        shown, more = up.problems[:_MAX_PROBLEMS], len(up.problems) - _MAX_PROBLEMS
        advice = (
            UPDATER
            if version < TARGET
            else ("Set GOTL_ENERGYPLUS to the libenergyplusapi.so of the model's version.")
        )
        raise InputError(
            f"{origin}: the model is for EnergyPlus {theirs}, and the following cannot be "
            f"converted to {ours}:\n  "
            + "\n  ".join(shown + [f"and {more} more."] * (more > 0))
            + "\n"
            f"Change it in the model, or else: {advice}"
        )
    up.model["Version"] = {"Version 1": {"version_identifier": ours}}
    how = "upgraded" if version < TARGET else "converted"
    notes = [f"The model is for EnergyPlus {theirs}, and was {how} to {ours} in memory."]
    notes += [f"{', '.join(kinds)}: {change}." for change, kinds in up.changes.items()]
    return up.model, notes


def _is_report(kind: str) -> bool:
    """A plant writes none of these, so they need not hold a conversion up."""
    return kind.startswith(("Output:", "OutputControl:")) and kind != "Output:Diagnostics"


def _note_inserted_fields(up: Upgrade) -> None:
    for kind in up.model:
        old, new = up.old.get(kind.upper()), up.new.get(kind.upper())
        if old and new:
            known = {new_name(key, new.fields) for key in old.fields}
            is_old = [key in known for key in new.fields] + [True] * bool(old.group)
            if is_old != sorted(is_old, reverse=True):
                up.say(kind, "the new version inserts fields between the old ones")
