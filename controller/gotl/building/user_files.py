"""The files that a user's model draws on."""

import re
import shutil
from pathlib import Path, PureWindowsPath

from gotl.building.model import Model, idf_objects, is_epjson, model_text, parse_epjson
from gotl.config.building_houses import ModelHouse
from gotl.core.errors import InputError

# Each type of object that names a file, with that field's name and its place in IDF.
_FILE_FIELDS = {
    "Schedule:File": ("file_name", 2),
    "Schedule:File:Shading": ("file_name", 0),
    "Construction:WindowDataFile": ("file_name", 1),
    "Table:Lookup": ("external_file_name", 7),
}
_MENTIONED = re.compile("|".join(_FILE_FIELDS), re.IGNORECASE)


def input_files(house: ModelHouse) -> list[Path]:
    """The model and the files that it names. It is quick, as it runs before every cache look-up."""
    files = [house.idf, *(_locate(name, house.idf) for name in _named_files(house.idf))]
    if variables := variables_file(house):
        files.append(variables)
    return list(dict.fromkeys(files))


def variables_file(house: ModelHouse) -> Path | None:
    """As in BCVTB, a variables.cfg beside the model need not be named."""
    beside = house.idf.with_name("variables.cfg")
    return house.variables or (beside if beside.is_file() else None)


def bundle_files(model: Model, origin: Path, resources: Path) -> None:
    """Copy the files that `model` names to `resources`, and name the copies instead."""
    copies: dict[Path, str] = {}
    for kind, (key, _) in _FILE_FIELDS.items():
        for fields in model.get(kind, {}).values():
            if fields.get(key):
                file = _locate(str(fields[key]), origin)
                if file not in copies:
                    copies[file] = f"file-{len(copies) + 1}{file.suffix}"
                    shutil.copyfile(file, resources / copies[file])
                fields[key] = copies[file]


def _named_files(path: Path) -> list[str]:
    text = model_text(path)
    if not _MENTIONED.search(text):
        return []
    names: list[object] = []
    if is_epjson(text, path):
        model = parse_epjson(text, path)
        for kind, (key, _) in _FILE_FIELDS.items():
            names += [fields.get(key) for fields in model.get(kind, {}).values()]
    else:
        places = {kind.upper(): place for kind, (_, place) in _FILE_FIELDS.items()}
        for kind, cells in idf_objects(text):
            if kind in places:
                names += cells[places[kind] : places[kind] + 1]
    return [str(name) for name in names if name]


def _locate(name: str, model: Path) -> Path:
    """A model from another computer has that one's paths, so the bare name is tried too."""
    bare = PureWindowsPath(name).name
    for candidate in (name.replace("\\", "/"), bare):
        try:
            if (path := model.parent / candidate).is_file():
                return path
        except OSError:
            continue
    raise InputError(
        f"{model}: the model reads the file {name[:200]!r}, which was not found. Put {bare[:200]} "
        "beside the model."
    )
