"""Expands a model's HVACTemplate objects with ExpandObjects, which comes with EnergyPlus."""

import subprocess
import tempfile
from pathlib import Path

from gotl.building import engine
from gotl.building.model import Model, convert_idf, idf_objects
from gotl.building.model_file import idf_text
from gotl.core.errors import InputError

TEMPLATE = "HVACTemplate:"
_MESSAGE = "Output:PreprocessorMessage"


def expand(model: Model, origin: Path) -> Model:
    """The model with systems in place of its templates. Raises `InputError` for a faulty one."""
    try:
        program, text = engine.library().with_name("ExpandObjects"), idf_text(model)
    except (AttributeError, KeyError, TypeError) as error:  # nothing has validated an epJSON yet
        raise InputError(
            f"{origin}: the model has an unknown or malformed object: {error}."
        ) from None
    if not (text and program.is_file()):
        raise InputError(
            f"{origin}: the model has HVACTemplate objects, and gotl cannot run {program} on them. "
            "Run ExpandObjects yourself, and give its expanded.idf."
        )
    with tempfile.TemporaryDirectory(prefix="gotl-") as scratch:
        folder = Path(scratch)
        (folder / "in.idf").write_text(text, encoding="utf-8", errors="replace")
        ended = subprocess.run([program], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
        result = folder / "expanded.idf"
        text = result.read_text(encoding="utf-8", errors="replace") if result.is_file() else ""
    problems = [
        " ".join(cells[2:])
        for kind, cells in idf_objects(text)
        if kind == _MESSAGE.upper() and cells[1].lower() != "warning"
    ]
    if problems or ended.returncode or not text:
        found = "\n".join(problems[:5]) or f"The program ended with status {ended.returncode}."
        raise InputError(f"{origin}: ExpandObjects cannot expand its templates.\n{found}")
    return convert_idf(text, origin)
