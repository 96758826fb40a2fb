"""An FMU's variables, and how they reach EnergyPlus. `fmu/wiring.c` reads what this writes."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple


class Term(NamedTuple):
    """An EnergyPlus output variable, and perhaps another of the same key to weight it.

    With an empty key it is a meter, which holds the amount of the last zone step.
    """

    key: str
    variable: str
    weight: str = ""


@dataclass(frozen=True)
class Output:
    """The sum of its terms, times `scale`. `fmu/wiring.h` explains the rules."""

    name: str
    unit: str
    description: str
    rule: Literal["last", "mean", "sum", "fraction", "weighted", "any"]
    terms: list[Term]
    clock: Literal["zone", "system"] = "zone"
    scale: float = 1.0


@dataclass(frozen=True)
class Input:
    name: str
    unit: str
    description: str
    rule: Literal["input", "switch"] = "input"
    start: float = 0.0
    min: float = -math.inf
    max: float = math.inf


@dataclass(frozen=True)
class Actuator:
    """Held at `offset + gain * input`, always or while `switch` is on."""

    component: str
    control: str
    key: str
    input: str | None = None
    switch: str | None = None
    gain: float = 1.0
    offset: float = 0.0


@dataclass
class Wiring:
    variables: list[Input | Output] = field(default_factory=list)
    actuators: list[Actuator] = field(default_factory=list)

    def references(self) -> dict[str, int]:
        return {variable.name: place for place, variable in enumerate(self.variables)}

    def text(self, guid: str, library: Path, zone_step_s: int, zone_steps: int) -> str:
        rows: list[tuple[object, ...]] = [("model", guid, library, zone_step_s, zone_steps)]
        for v in self.variables:
            if isinstance(v, Input):
                rows.append((v.rule, v.name, v.start, v.min, v.max))
            else:
                rows.append((v.rule, v.name, v.clock, v.scale))
                rows += [("term", *term) for term in v.terms]
        references = self.references()
        for a in self.actuators:
            links = [references[name] if name else -1 for name in (a.input, a.switch)]
            rows.append(("actuator", *links, a.gain, a.offset, a.component, a.control, a.key))
        return "".join("\t".join(map(str, row)) + "\n" for row in rows)
