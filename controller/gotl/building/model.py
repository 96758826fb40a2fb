"""An EnergyPlus model as epJSON: reading it, and finding things in it."""

import json
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gotl.building import engine
from gotl.core.errors import InputError
from gotl.core.text import read_text

MAX_BYTES = 100_000_000
UPDATER = (
    "Upgrade a copy with IDFVersionUpdater, which is in the PreProcess folder of EnergyPlus from "
    "https://energyplus.net/downloads. The updater reads IDF; ConvertInputFormat turns epJSON into "
    "IDF."
)
_MANAGER = "EnergyManagementSystem:ProgramCallingManager"

Fields = dict[str, Any]
Model = dict[str, dict[str, Fields]]  # by type of object, then by name


def same(a: object, b: object) -> bool:
    """EnergyPlus ignores case in names."""
    return str(a).upper() == str(b).upper()


def objects(model: Model, *prefixes: str) -> Iterator[tuple[str, str, Fields]]:
    """The type, name and fields of each object whose type starts with one of `prefixes`."""
    for kind in [kind for kind in model if kind.startswith(prefixes)]:
        for name, fields in list(model[kind].items()):
            yield kind, name, fields


def find(model: Model, name: object, *kinds: str) -> tuple[str, Fields] | None:
    """The type and fields of the object of this name."""
    for kind in kinds:
        for other, fields in model.get(kind, {}).items():
            if same(other, name):
                return kind, fields
    return None


def add(model: Model, kind: str, name: str, /, **fields: Any) -> None:
    model.setdefault(kind, {})[name] = fields


def model_text(path: Path) -> str:
    """The text of a model's file. For an FMU from EnergyPlusToFMU, that of the model inside."""
    if path.suffix.lower() != ".fmu":
        return read_text(path, MAX_BYTES)
    from gotl.building.packed_model import packed_text

    return packed_text(path, MAX_BYTES)


def is_epjson(text: str, path: Path) -> bool:
    return path.suffix.lower() in (".epjson", ".json") or text.lstrip().startswith("{")


def is_idf(path: Path) -> bool:
    return not is_epjson(model_text(path), path)


def idf_objects(text: str) -> Iterator[tuple[str, list[str]]]:
    """The type, in upper case, and the fields of each object in IDF text."""
    for statement in re.sub(r"!.*", "", text).split(";"):
        kind, *cells = (cell.strip() for cell in statement.split(","))
        yield kind.upper(), cells


def check_idf(text: str, origin: Path) -> str | None:
    """The version that IDF text states. Raises `InputError` for text that is no plain IDF."""
    code = re.sub(r"!.*", "", text)
    if re.search(r"^\s*##(include|def|set1|if)", code, re.MULTILINE | re.IGNORECASE):
        raise InputError(
            f"{origin}: the file has EP-Macro lines. Run EPMacro, and give the IDF it writes."
        )
    if "\0" in code or not re.search(r"(^|;)\s*Zone\s*,", code, re.IGNORECASE):
        raise InputError(
            f"{origin}: the file has no Zone object. Give an EnergyPlus model as IDF or epJSON."
        )
    found = re.search(r"(?:^|;)\s*Version\s*,\s*([\d.]+)", code, re.IGNORECASE)
    return found[1] if found else None


def convert_idf(text: str, origin: Path) -> Model:
    """IDF of our EnergyPlus's version as epJSON. EnergyPlus converts it, and so checks it."""
    stated = check_idf(text, origin)
    with tempfile.TemporaryDirectory(prefix="gotl-") as scratch:
        folder = Path(scratch)
        (folder / "model.idf").write_text(text + "\n", encoding="utf-8")
        if problem := engine.run_apart(folder / "model.idf", folder, "--convert-only"):
            raise refusal(origin, stated, problem)
        model = json.loads((folder / "model.epJSON").read_bytes())
    return _in_order_of(text, model)


def _in_order_of(idf: str, model: Model) -> Model:
    """EnergyPlus writes objects by name. It calls those without one `<type> 1`, `<type> 2`..."""
    places: dict[tuple[str, str], int] = {}
    counts: Counter[str] = Counter()
    for kind, cells in idf_objects(idf):
        counts[kind] += 1
        for name in (*cells[:1], f"{kind} {counts[kind]}"):
            places.setdefault((kind, name.upper()), counts[kind])
    return {
        kind: dict(sorted(named.items(), key=lambda o: places.get((kind.upper(), o[0].upper()), 0)))
        for kind, named in model.items()
    }


def number_managers(model: Model) -> None:
    """Keep the order of Erl programs in epJSON, where they run by their managers' names."""
    managers = model.get(_MANAGER, {})
    for place, name in enumerate(list(managers), 1):
        point = managers[name].get("energyplus_model_calling_point")
        if point and not same(point, "UserDefinedComponentModel"):  # those are called by name
            managers[f"{place:06} {name}"] = managers.pop(name)


def stated_version(model: Model) -> str | None:
    return next((v.get("version_identifier") for v in model.get("Version", {}).values()), None)


def version_numbers(stated: object) -> tuple[int, ...]:
    """Major and minor number, or nothing. `9` stands for 9.0."""
    numbers = [int(number) for number in re.findall(r"\d{1,9}", str(stated))]
    return (*numbers, 0)[:2] if numbers else ()


def refusal(origin: Path, stated: str | None, problem: str) -> InputError:
    """EnergyPlus has rejected a model, which is most often for its version."""
    ours = engine.version()
    theirs, mine = version_numbers(stated), version_numbers(ours)
    advice = ""
    if theirs and theirs < mine:
        too_old = ", and gotl upgrades from 8.9 on" if theirs < (8, 9) else ""
        advice = f" The model is for EnergyPlus {stated}{too_old}. {UPDATER}"
    elif theirs > mine:
        advice = (
            f" The model is for EnergyPlus {stated}, and cannot be downgraded. "
            "Set GOTL_ENERGYPLUS to that version's libenergyplusapi.so."
        )
    return InputError(f"{origin}: EnergyPlus {ours} cannot run this model.{advice}\n{problem}")


def parse_epjson(text: str, path: Path) -> Model:
    try:
        model = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: not JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{path}: the JSON is nested too deeply, or has too long a number."
        ) from None
    if not isinstance(model, dict) or not model.get("Zone"):
        raise InputError(
            f"{path}: the file has no Zone object. Give an EnergyPlus model as IDF or epJSON."
        )
    for kind, named in model.items():
        if not isinstance(named, dict) or not all(isinstance(f, dict) for f in named.values()):
            raise InputError(f"{path}: {kind}: epJSON takes named objects here, each with fields.")
    return model
