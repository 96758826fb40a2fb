"""Reads what an FMU says about itself, without running any of its code."""

import io
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import fmpy
from lxml import etree

from gotl.building.packed_model import is_from_energyplustofmu, offer
from gotl.config.base import brief
from gotl.core.errors import InputError, suggest
from gotl.readers.archive import member_path, open_archive

MAX_DESCRIPTION_BYTES = 200_000_000
_DESCRIPTION = "modelDescription.xml"


@dataclass(frozen=True)
class Variable:
    name: str
    reference: int
    type: str  # as the FMI version calls it: Real, Float64, Int32, Boolean, ...
    causality: str
    unit: str | None
    settable: bool  # before the run starts
    scalar: bool
    nominal: float | None
    start: float | None

    @property
    def continuous(self) -> bool:
        return self.type in ("Real", "Float64", "Float32")

    @property
    def numeric(self) -> bool:
        return self.scalar and self.type not in ("String", "Binary", "Clock")


@dataclass(frozen=True)
class Description:
    path: Path
    fmi_version: int
    tool: str | None
    token: str
    identifier: str
    binary: str  # its path inside the archive
    variables: dict[str, Variable]
    start_s: float | None
    stop_s: float | None
    step_s: float | None
    epoch: datetime | None  # the date at time 0, which only an FMU from gotl states
    own: bool  # ours: `path` is a folder that runs share, and no error of it is fatal

    def find(self, name: str, setting: str, causality: str | None = None) -> Variable:
        if name in self.variables:
            return self.variables[name]
        likely = [v.name for v in self.variables.values() if v.causality == causality]
        raise InputError(
            f"{self.path}: there is no variable {brief(name)}, which `{setting}` names. "
            + suggest(name, likely or self.variables)
        )


def describe(path: Path) -> Description:
    """A user's FMU. Raises `InputError` unless it can be co-simulated on this computer."""
    with open_archive(path, "an FMU") as archive:
        members = {str(member_path(member)): member for member in archive.infolist()}
        if _DESCRIPTION not in members:
            raise InputError(
                f"{path}: the file is not an FMU: it has no {_DESCRIPTION} at its top level."
            )
        if is_from_energyplustofmu(archive):
            raise offer(path, archive)
        if (size := members[_DESCRIPTION].file_size) > MAX_DESCRIPTION_BYTES:
            raise InputError(
                f"{path}: the FMU's {_DESCRIPTION} has {size:,} bytes, but may have at most "
                f"{MAX_DESCRIPTION_BYTES:,}."
            )
        text = archive.read(members[_DESCRIPTION])
    model = _parse(path, text)
    if not model.fmiVersion.startswith(("2.", "3.")) or model.coSimulation is None:
        kind = "co-simulation" if model.coSimulation else "model exchange"
        raise InputError(
            f"{path}: the file is an FMI {model.fmiVersion} FMU for {kind}. Export it again for "
            "co-simulation, as FMI 2.0 or 3.0."
        )
    found = _description(path, model, own=False)
    if found.binary not in members:
        others = [n for n in members if n.startswith("binaries/") and not members[n].is_dir()]
        raise InputError(
            f"{path}: the FMU has no {found.binary}, which this computer needs. It has "
            f"{', '.join(others[:6]) or 'no binaries'}. Export or compile it for "
            f"{Path(found.binary).parent.name}."
        )
    return found


def describe_own(folder: Path) -> Description:
    """Our own FMU, which lies unpacked in the cache."""
    return _description(folder, fmpy.read_model_description(folder, validate=False), own=True)


def _description(
    path: Path, model: "fmpy.model_description.ModelDescription", own: bool
) -> Description:
    version, identifier = int(model.fmiVersion[0]), model.coSimulation.modelIdentifier
    platform = fmpy.platform if version == 2 else fmpy.platform_tuple
    experiment = model.defaultExperiment
    return Description(
        path,
        version,
        model.generationTool,
        model.guid,
        identifier,
        f"binaries/{platform}/{identifier}{fmpy.sharedLibraryExtension}",
        {variable.name: _variable(variable) for variable in model.modelVariables},
        _number(experiment and experiment.startTime),
        _number(experiment and experiment.stopTime),
        _number(experiment and experiment.stepSize),
        _epoch(model),
        own,
    )


def _epoch(model: "fmpy.model_description.ModelDescription") -> datetime | None:
    found = re.search(r"Time 0 is ([12]\d{3}-\d\d-\d\d) 00:00", model.description or "")
    try:
        return datetime.fromisoformat(found[1]) if found else None
    except ValueError:
        return None


def _parse(path: Path, text: bytes) -> "fmpy.model_description.ModelDescription":
    try:
        # No exporter writes a DTD, and its entities could read other files or fill the memory.
        events = etree.iterparse(io.BytesIO(text), ("start",), resolve_entities=False)
        if next(events)[1].getroottree().docinfo.doctype:
            raise ValueError("a DOCTYPE declaration is not allowed")
        # Without validation, since FMUs that run well often break the schema in small ways.
        return fmpy.read_model_description(path, validate=False)
    except Exception as error:  # FMPy raises plain exceptions
        raise InputError(f"{path}: the FMU's {_DESCRIPTION} cannot be read: {error}.") from None


def _number(text: object) -> float | None:
    try:
        return float(str(text))
    except ValueError:
        return None


def _variable(found: "fmpy.model_description.ModelVariable") -> Variable:
    causality, declared = found.causality or "local", found.declaredType
    return Variable(
        found.name,
        found.valueReference,
        found.type,
        causality,
        found.unit or (declared.unit if declared else None),
        found.variability != "constant"
        and (causality in ("input", "parameter") or found.initial in ("exact", "approx")),
        not found.dimensions,
        _number(found.nominal),
        _number({"true": 1, "false": 0}.get(found.start, found.start)),
    )
