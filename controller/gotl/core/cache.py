"""A cache on disk, addressed by content. Deleting it costs only time."""

import contextlib
import fcntl
import functools
import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import platformdirs

from gotl.core.errors import InputError
from gotl.core.paths import PACKAGE

_CONTENTS = ".contents.json"  # in each entry: the SHA-256 of each of its files


def digest(*parts: object) -> str:
    """A key for anything that JSON or `str` describes in full."""
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def file_digest(path: Path) -> str:
    """The SHA-256 of the file at `path`. Raises `InputError` if it cannot be read."""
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
    """The folder that `GOTL_CACHE` names, or else the user's cache folder for gotl."""
    return Path(os.environ.get("GOTL_CACHE") or platformdirs.user_cache_dir("gotl")).absolute()


def cached(kind: str, key: str, fill: Callable[[Path], object]) -> Path:
    """The folder of the entry `key` among those of one `kind`.

    If the entry is absent, or one of its files is missing or changed, `fill` is called with an
    empty folder to write it in. An entry appears whole or not at all.

    Raises `InputError` if the cache cannot be written.
    """
    entry = cache_root() / kind / key
    if _is_whole(entry):
        return entry
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with _locked(entry.with_name(f".{key}.lock")):
            if not _is_whole(entry):
                _build(entry, fill)
    except OSError as error:
        raise InputError(
            f"{cache_root()}: the cache cannot be written: {error}. "
            "Set GOTL_CACHE to another folder."
        ) from None
    return entry


def _is_whole(entry: Path) -> bool:
    try:
        listed = dict(json.loads((entry / _CONTENTS).read_bytes()))
        return all(file_digest(entry / name) == sha256 for name, sha256 in listed.items())
    except (OSError, ValueError, TypeError, InputError):
        return False


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    with path.open("w") as lock:
        with contextlib.suppress(OSError):  # without locks, work may be done twice
            fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            yield
        finally:
            path.unlink(missing_ok=True)


def _build(entry: Path, fill: Callable[[Path], object]) -> None:
    # The long work is done in TMPDIR, which a sweep removes for a worker that it has to kill.
    with tempfile.TemporaryDirectory(prefix="gotl-") as scratch:
        built = Path(scratch)
        fill(built)
        files = (file for file in built.rglob("*") if file.is_file())
        listed = {str(file.relative_to(built)): file_digest(file) for file in files}
        (built / _CONTENTS).write_text(json.dumps(listed))
        _install(built, entry)


def _install(built: Path, entry: Path) -> None:
    """Copy beside the entry first, because only a rename within one file system is atomic."""
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=entry.parent) as beside:
        copy = shutil.copytree(built, Path(beside, "new"))
        if _is_whole(entry):  # another process was quicker
            return
        with contextlib.suppress(FileNotFoundError):
            entry.rename(Path(beside, "damaged"))
        try:
            copy.rename(entry)
        except OSError:
            if not _is_whole(entry):
                raise
