"""Opens users' zip archives (FMUs, workbooks) within limits."""

import contextlib
import lzma
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from gotl.config.base import brief
from gotl.core.errors import InputError

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_MEMBERS = 50_000
# What `zipfile` raises for a damaged, encrypted or oddly compressed archive.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


def member_path(member: zipfile.ZipInfo) -> PurePosixPath:
    """Some Windows tools write backslashes."""
    return PurePosixPath(member.filename.replace("\\", "/"))


@contextlib.contextmanager
def open_archive(
    path: Path, what: str, max_bytes: int = MAX_UNPACKED_BYTES
) -> Iterator[zipfile.ZipFile]:
    """The stated sizes can be trusted, because `zipfile` never reads past them."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > MAX_MEMBERS:
                raise InputError(
                    f"{path}: the archive holds {len(members):,} files, but {what} may hold at "
                    f"most {MAX_MEMBERS:,}."
                )
            if (size := sum(member.file_size for member in members)) > max_bytes:
                raise InputError(
                    f"{path}: the archive unpacks to {size:,} bytes, but {what} may have at most "
                    f"{max_bytes:,}."
                )
            for member in members:
                name = member_path(member)
                if name.is_absolute() or ".." in name.parts or ":" in "".join(name.parts[:1]):
                    raise InputError(
                        f"{path}: the entry {brief(member.filename)} points outside the archive."
                    )
            yield archive
    except _DAMAGE as error:
        raise InputError(f"{path}: the file is not {what}, or is damaged: {error}.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be unpacked: {error.strerror or error}.") from None


def unpack(path: Path, folder: Path, what: str) -> None:
    """Links become plain files, so that no later entry can be written through one."""
    with open_archive(path, what) as archive:
        for member in archive.infolist():
            target = folder.joinpath(*member_path(member).parts)
            if member.filename.endswith(("/", "\\")):
                target.mkdir(parents=True, exist_ok=True)
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as packed, target.open("wb") as file:
                shutil.copyfileobj(packed, file)
            if member.external_attr >> 16 & 0o100:  # some FMUs start programs of their own
                target.chmod(0o755)
