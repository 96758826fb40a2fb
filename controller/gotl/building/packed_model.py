"""Finds the model inside an FMU from EnergyPlusToFMU.

Such an FMU is only ever read as an archive. Its binary starts an EnergyPlus of its own, listens on
a port of every network interface, and writes to the working directory.
"""

import zipfile
from pathlib import Path

from gotl.core.errors import InputError
from gotl.core.text import decode, plain_lines
from gotl.readers.archive import member_path, open_archive

_DESCRIPTION_HEAD_BYTES = 1 << 16


def resources(archive: zipfile.ZipFile, suffix: str) -> list[zipfile.ZipInfo]:
    """The files among an FMU's resources whose name ends with `suffix`, in any case."""
    paths = ((member, member_path(member)) for member in archive.infolist())
    return [
        m for m, p in paths if p.parts[:1] == ("resources",) and p.name.lower().endswith(suffix)
    ]


def is_from_energyplustofmu(archive: zipfile.ZipFile) -> bool:
    """By the tool that it names, or by the files that the tool always packs."""
    for member in archive.infolist():
        if str(member_path(member)) == "modelDescription.xml":
            with archive.open(member) as description:
                if b'generationTool="idf-to-fmu' in description.read(_DESCRIPTION_HEAD_BYTES):
                    return True
    return bool(resources(archive, ".idf") and resources(archive, "variables.cfg"))


def offer(path: Path, archive: zipfile.ZipFile) -> InputError:
    """The refusal to run the FMU at `path`, with the way to use its model instead."""
    weather = [str(member_path(member)) for member in resources(archive, ".epw")]
    hint = (
        f" The FMU's own weather file is {weather[0]}, which you can extract with `unzip`."
        if weather
        else ""
    )
    return InputError(
        f"{path}: the FMU is from EnergyPlusToFMU, and needs its own installation of EnergyPlus. "
        "gotl does not start it, since it opens a network port and writes to the working "
        "directory. gotl can take the model inside it: in the house file, write `idf: "
        f"{path.name}` in place of `fmu` and `signals`, and add `weather`.{hint}"
    )


def packed_text(path: Path, max_bytes: int) -> str:
    """The text of the IDF in the FMU at `path`. Raises `InputError` unless there is just one."""
    with open_archive(path, "an FMU") as archive:
        models = resources(archive, ".idf")
        if len(models) != 1 or not is_from_energyplustofmu(archive):
            raise InputError(
                f"{path}: `idf` takes an FMU only if EnergyPlusToFMU made it, with one IDF among "
                "its resources. Name any other FMU with `fmu`, and map its signals."
            )
        if (size := models[0].file_size) > max_bytes:
            raise InputError(
                f"{path}: the FMU's IDF has {size:,} bytes, but may have at most {max_bytes:,}."
            )
        content = archive.read(models[0])
    return plain_lines(decode(content, f"{path}: {models[0].filename}"))
