"""A cache on disk, addressed by content. Deleting it costs only time."""

import contextlib
import fcntl
import functools
import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import platformdirs

from gotl.errors import InputError
from gotl.paths import PACKAGE


def digest(*parts: object) -> str:
    """A key for anything that JSON or `str` describes in full."""
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


@functools.cache
def code_digest(*parts: str) -> str:
    """A key for these files and folders of the package, so that new code gets new entries."""
    places = [PACKAGE / part for part in parts]
    files = [file for place in places for file in (place, *sorted(place.rglob("*")))]
    return digest([file_digest(file) for file in files if file.suffix in (".py", ".so")])


def cache_root() -> Path:
    return Path(os.environ.get("GOTL_CACHE") or platformdirs.user_cache_dir("gotl")).absolute()


def cached(kind: str, key: str, fill: Callable[[Path], object]) -> Path:
    """The folder of an entry. If it is missing, `fill` writes it; it appears whole or never."""
    entry = cache_root() / kind / key
    if entry.is_dir():
        return entry
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with entry.with_name(f".{key}.lock").open("w") as lock:
            with contextlib.suppress(OSError):  # without locks, work may be done twice
                fcntl.flock(lock, fcntl.LOCK_EX)
            if not entry.is_dir():
                _fill(entry, fill)
            Path(lock.name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{cache_root()}: the cache cannot be written: {error}. "
            "Set GOTL_CACHE to another folder."
        ) from None
    return entry


def _fill(entry: Path, fill: Callable[[Path], object]) -> None:
    scratch = Path(tempfile.mkdtemp(prefix=".partial-", dir=entry.parent))
    try:
        fill(scratch)
        try:
            scratch.rename(entry)
        except OSError:
            if not entry.is_dir():  # otherwise another process was quicker
                raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
