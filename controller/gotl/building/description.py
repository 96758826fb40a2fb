"""Writes an FMU's modelDescription.xml."""

import math
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from gotl.building.wiring import Input, Output, Wiring
from gotl.core.timeline import Season
from gotl.core.version import VERSION

_WATT = {"kg": "1", "m": "2", "s": "-3"}
_BASE_UNITS = {
    "1": {},
    "degC": {"K": "1", "offset": "273.15"},
    "kg/s": {"kg": "1", "s": "-1"},
    "W": _WATT,
    "kW": {**_WATT, "factor": "1000"},
    "J": {"kg": "1", "m": "2", "s": "-2"},
}


def model_description(
    wiring: Wiring, name: str, identifier: str, guid: str, season: Season, step_s: int
) -> bytes:
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=name,
        guid=guid,
        description=f"EnergyPlus model. Time 0 is {season.start:%Y-%m-%d} 00:00, standard time.",
        generationTool=f"gotl {VERSION}",
        variableNamingConvention="flat",
    )
    # PyFMI refuses an FMU that declares needsExecutionTool, true as it would be.
    SubElement(
        root,
        "CoSimulation",
        modelIdentifier=identifier,
        canHandleVariableCommunicationStepSize="true",
        canNotUseMemoryManagementFunctions="true",
    )
    if used := sorted({variable.unit for variable in wiring.variables} - {""}):
        units = SubElement(root, "UnitDefinitions")
        for unit in used:
            element = SubElement(units, "Unit", name=unit)
            if unit in _BASE_UNITS:
                SubElement(element, "BaseUnit", _BASE_UNITS[unit])
    SubElement(SubElement(root, "LogCategories"), "Category", name="logStatusError")
    stop_s = str(season.days * 86400)
    SubElement(root, "DefaultExperiment", startTime="0", stopTime=stop_s, stepSize=str(step_s))
    variables = [_variable(*numbered) for numbered in enumerate(wiring.variables)]
    SubElement(root, "ModelVariables").extend(variables)
    structure = SubElement(root, "ModelStructure")
    outputs = [i for i, v in enumerate(wiring.variables, 1) if isinstance(v, Output)]
    for section in ("Outputs", "InitialUnknowns") if outputs else ():
        # No output depends on an input at the same instant, so masters see no algebraic loop.
        SubElement(structure, section).extend(
            [Element("Unknown", index=str(index), dependencies="") for index in outputs]
        )
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)


def _variable(reference: int, variable: Input | Output) -> Element:
    element = Element(
        "ScalarVariable",
        name=variable.name,
        valueReference=str(reference),
        description=variable.description,
        causality="input" if isinstance(variable, Input) else "output",
        variability="discrete" if variable.rule == "switch" else "continuous",
    )
    if variable.rule == "switch":
        SubElement(element, "Boolean", start="false")
        return element
    real = SubElement(element, "Real", {"unit": variable.unit} if variable.unit else {})
    if isinstance(variable, Input):
        for key in ("start", "min", "max"):
            if math.isfinite(value := getattr(variable, key)):
                real.set(key, repr(value))
    return element
