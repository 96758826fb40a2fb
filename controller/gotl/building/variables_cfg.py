"""Reads BCVTB's variables.cfg, which lists what a master writes and reads."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

from gotl.building.external import Inlet, Outlet
from gotl.building.model import Model, same
from gotl.building.output_names import current_name
from gotl.core.errors import InputError, suggest
from gotl.core.text import read_text

MAX_BYTES = 10_000_000


def read_variables(
    path: Path, declared: list[Inlet | Outlet], model: Model
) -> list[Inlet | Outlet]:
    """The ports in the file's order. An output is named as in EnergyPlus's CSV: `key:variable`.

    It keeps that name where EnergyPlus has since renamed the variable.
    """
    text = read_text(path, MAX_BYTES)
    if "<!ENTITY" in text:
        raise InputError(
            f"{path}: the file declares XML entities, which are not read. Write them out."
        )
    try:
        root = ElementTree.fromstring(re.sub(r"<\?xml[^>]*\?>", "", text, count=1))
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: the file is not XML: {error}.") from None
    inlets = [port for port in declared if isinstance(port, Inlet)]
    entries = root.findall("variable/EnergyPlus")
    if not entries:
        raise InputError(
            f'{path}: the file lists no variables. Write each as <variable source="...">'
            "<EnergyPlus .../></variable> inside <BCVTB-variables>."
        )
    return list(dict.fromkeys(_port(path, entry.attrib, inlets, model) for entry in entries))


def _port(path: Path, entry: dict[str, str], inlets: list[Inlet], model: Model) -> Inlet | Outlet:
    entry = {key: value.strip() for key, value in entry.items()}
    if {"name", "type"} <= entry.keys():
        key, variable = entry["name"], entry["type"]
        return Outlet(f"{key}:{variable}", key, current_name(variable, model))
    for kind in entry.keys() & {"schedule", "actuator", "variable"}:
        candidates = [inlet for inlet in inlets if inlet.kind == kind]
        for inlet in candidates:
            if same(inlet.name, entry[kind]):
                return replace(inlet, fmu_name=entry[kind])
        raise InputError(
            f"{path}: the model has no ExternalInterface:{kind.title()} called {entry[kind]!r}. "
            f"{suggest(entry[kind], [inlet.name for inlet in candidates])}".strip()
        )
    raise InputError(
        f"{path}: found <EnergyPlus> with {', '.join(entry) or 'nothing'}, but this element needs "
        "the attributes name and type, or one of schedule, actuator and variable."
    )
