"""Reads and writes IDF by a version's schema, since a field's place changes between versions."""

import re

from gotl.building.model import Fields, Model, idf_objects
from gotl.building.upgrade.schemas import Kind, Schema, Spec, choices, typed
from gotl.config.base import brief

# The Slab and Basement programs have their own layout of fields, and `ground.py` reads only these.
_UNREAD = re.compile(r"GroundHeatTransfer:(?!.*(MatlProps|Insulation|Basement:.*AutoGrid)).*")


class Misfit(Exception):
    """The text is not IDF of the version that it states."""


def parse_idf(text: str, schema: Schema) -> Model:
    """IDF as the epJSON of the same version. Raises `Misfit` at the first object that is not."""
    model: Model = {}
    for kind_name, cells in idf_objects(text):
        if not kind_name and not cells:
            continue
        if not (kind := schema.get(kind_name)):
            raise Misfit(f"{brief(kind_name)} is not a type of object")
        named = model.setdefault(kind.name, {})
        name = cells.pop(0) if kind.named and cells else ""
        name = name or f"{kind.name} {len(named) + 1}"
        if name in named:
            raise Misfit(f"two {kind.name} objects are called {brief(name)}")
        try:
            named[name] = {} if _UNREAD.fullmatch(kind.name) else _fields(kind, cells)
        except Misfit as misfit:
            raise Misfit(f"{kind.name} {brief(name)}: {misfit}") from None
    return model


def format_idf(model: Model, schema: Schema) -> str:
    """The model as IDF, with the objects of each type in their order."""
    statements = []
    for kind_name, named in model.items():
        kind = schema[kind_name.upper()]
        for name, fields in named.items():
            cells = [name] * kind.named + [fields.get(key, "") for key in kind.fields]
            for entry in fields.get(kind.group or "", ()):
                cells += [entry.get(key, "") for key in kind.group_fields]
            while len(cells) > 1 and cells[-1] == "":
                cells.pop()
            # A line for each field, since ExpandObjects cuts long lines.
            statements.append(",\n  ".join(map(str, [kind.name, *cells])) + ";\n")
    return "".join(statements)


def _fields(kind: Kind, cells: list[str]) -> Fields:
    while cells and not cells[-1]:
        cells.pop()
    fields, rest = _filled(kind.fields, cells), cells[len(kind.fields) :]
    if rest and kind.group:
        size = len(kind.group_fields)
        starts = range(0, len(rest), size)
        fields[kind.group] = [_filled(kind.group_fields, rest[at : at + size]) for at in starts]
    elif rest:
        raise Misfit(f"{brief(rest[-1])} comes after the object's last field")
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
