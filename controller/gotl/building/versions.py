"""Decides how a model is read: as it is, or by the schema of the version that it states."""

import re
from pathlib import Path

from gotl.building import engine
from gotl.building.ground import PROGRAMS
from gotl.building.model import (
    Model,
    check_idf,
    convert_idf,
    is_epjson,
    model_text,
    objects,
    parse_epjson,
    stated_version,
    version_numbers,
)
from gotl.building.scheduled_vrf import drive_by_program
from gotl.building.templates import TEMPLATE, expand
from gotl.core.errors import InputError

# How the types start that the library cannot simulate, and what would work.
_CANNOT_RUN = {
    "PythonPlugin:Instance": "Write the plugin in EMS, or as a controller for gotl",
    "Parametric:": "Run ParametricPreprocessor, and give one of the IDF files that it writes",
}


def read_model(path: Path, notes: list[str] | None = None) -> Model:
    """The IDF or epJSON at `path`, or inside the FMU there, as our EnergyPlus takes it.

    Templates are expanded, and the objects of the ground's programs are left to `ground.py`. What
    changed is added to `notes`. Raises `InputError` for a model that cannot be read, converted or
    run.
    """
    text = model_text(path)
    parsed = parse_epjson(text, path) if is_epjson(text, path) else None
    stated = stated_version(parsed) if parsed else check_idf(text, path)
    kinds = [kind for kind in parsed if parsed[kind]] if parsed else _idf_kinds(text)
    _check_kinds(kinds, path)
    ours = version_numbers(engine.version())
    theirs = version_numbers(stated) or ours
    # EnergyPlus refuses even to convert the objects of its preprocessors.
    is_raw = any(kind.upper().startswith((TEMPLATE.upper(), PROGRAMS.upper())) for kind in kinds)
    found = _converted(text, parsed, theirs, path) if theirs != ours or is_raw else None
    model, said = found or (parsed or convert_idf(text, path), [])
    if any(objects(model, TEMPLATE)):
        ground = {kind: model.pop(kind) for kind in list(model) if kind.startswith(PROGRAMS)}
        model = expand(model, path) | ground
        said = [*said, "The model's HVACTemplate objects were expanded with ExpandObjects."]
    if ours == (25, 2):
        said = said + drive_by_program(model)
    if notes is not None:
        notes += said
    return model


def _idf_kinds(text: str) -> list[str]:
    kinds = (chunk.partition(",")[0].strip() for chunk in re.sub(r"!.*", "", text).split(";"))
    return list(dict.fromkeys(kinds))


def _check_kinds(present: list[str], path: Path) -> None:
    for start, remedy in _CANNOT_RUN.items():
        if kinds := [kind[:80] for kind in present if kind.upper().startswith(start.upper())]:
            raise InputError(
                f"{path}: the model has {', '.join(kinds[:9])}, which gotl cannot run. {remedy}."
            )


def _converted(
    text: str, parsed: Model | None, stated: tuple[int, ...], path: Path
) -> tuple[Model, list[str]] | None:
    """None if there is no way from the stated version to that of our EnergyPlus."""
    from gotl.building.upgrade import upgrade  # idfkit is slow to import
    from gotl.building.upgrade.idf import Misfit, parse_idf
    from gotl.building.upgrade.schemas import RELEASES, TARGET, schema_of

    version, ours = (stated[0], stated[1]), version_numbers(engine.version())
    if version not in RELEASES or ours != TARGET:
        return None
    try:
        model = parsed or parse_idf(text, schema_of(version))
    except Misfit as misfit:
        try:  # people edit a model for a new version, and leave its Version line
            convert_idf(text, path)
        except InputError:
            raise InputError(
                f"{path}: the model's Version is {version[0]}.{version[1]}, but by that version's "
                f"schema, {misfit}. Correct the object, or the version."
            ) from None
        return None
    return upgrade(model, version, path) if version != ours else (model, [])
