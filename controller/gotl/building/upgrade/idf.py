"""Reads IDF by the schema of its own version, since a field's place changes between versions."""

from gotl.building.model import Fields, Model, idf_objects
from gotl.building.upgrade.schemas import Kind, Schema, Spec, choices, typed
from gotl.config.base import brief


class Misfit(Exception):
    """The text is not IDF of the version that it states."""


def parse_idf(text: str, schema: Schema) -> Model:
    """IDF as the epJSON of the same version. Raises `Misfit` at the first object that is not."""
    model: Model = {}
    for kind_name, cells in idf_objects(text):
        if not kind_name and not cells:
            continue
        if not (kind := schema.get(kind_name)):
            raise Misfit(f"{brief(kind_name)} is no type of object")
        named = model.setdefault(kind.name, {})
        name = cells.pop(0) if kind.named and cells else ""
        name = name or f"{kind.name} {len(named) + 1}"
        if name in named:
            raise Misfit(f"two of {kind.name} are called {brief(name)}")
        try:
            named[name] = _fields(kind, cells)
        except Misfit as misfit:
            raise Misfit(f"{kind.name} {brief(name)}: {misfit}") from None
    return model


def _fields(kind: Kind, cells: list[str]) -> Fields:
    while cells and not cells[-1]:
        cells.pop()
    fields, rest = _filled(kind.fields, cells), cells[len(kind.fields) :]
    if rest and kind.group:
        size = len(kind.group_fields)
        starts = range(0, len(rest), size)
        fields[kind.group] = [_filled(kind.group_fields, rest[at : at + size]) for at in starts]
    elif rest:
        raise Misfit(f"{brief(rest[-1])} comes after its last field")
    return fields


def _filled(specs: dict[str, Spec], cells: list[str]) -> Fields:
    fields = {}
    for (key, spec), cell in zip(specs.items(), cells, strict=False):
        if not cell:
            continue
        value = typed(cell, spec)
        # An unlisted word may be a synonym that old versions took, and is checked later.
        if value is None and not (spec.get("type") == "string" and choices(spec)):
            raise Misfit(f"found {brief(cell)} in {key}, which takes a number")
        fields[key] = cell if value is None else value
    return fields
