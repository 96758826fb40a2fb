"""Writes a model for EnergyPlus to run.

EnergyPlus reads the objects of an epJSON file by name, and those of an IDF in their order. Some
models run only in their own order, so a model that came as IDF is given to it as IDF again.
"""

import json
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from gotl.building import engine
from gotl.building.model import Model, version_numbers
from gotl.building.run_setup import set_run_period


def write_model(model: Model, stem: Path, as_idf: bool) -> Path:
    """Write `stem.epJSON`, and with `as_idf` also `stem.idf`. Returns the one to run."""
    texts = {".epJSON": json.dumps(model, ensure_ascii=False)}
    if as_idf and (idf := idf_text(model)):
        texts[".idf"] = idf
    for suffix, text in texts.items():
        path = stem.with_suffix(suffix)
        path.unlink(missing_ok=True)  # it may be a link into the cache
        path.write_text(text, encoding="utf-8", errors="surrogateescape")
    return path


def change_run_period(resources: Path, dates: Sequence[date]) -> Path:
    """Write the model among an FMU's `resources` again, for these dates. Returns the one to run."""
    text = (resources / "model.epJSON").read_text(encoding="utf-8", errors="surrogateescape")
    set_run_period(model := json.loads(text), dates)
    return write_model(model, resources / "model", (resources / "model.idf").is_file())


def idf_text(model: Model) -> str | None:
    """The model as IDF, or None if idfkit has no schema for our EnergyPlus."""
    from gotl.building.upgrade.idf import format_idf  # idfkit is slow to import
    from gotl.building.upgrade.schemas import RELEASES, schema_of

    major, minor = version_numbers(engine.version())
    return format_idf(model, schema_of((major, minor))) if (major, minor) in RELEASES else None
