"""Writing a file so that it is either the old one or the whole new one."""

import glob
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

DRAFT_SUFFIX = ".draft"
_TAG_DIGITS = 8


@contextmanager
def replacing(path: Path, tag: str = "") -> Iterator[BinaryIO]:
    """Writers that may work on one path at the same time each need a `tag` of their own."""
    draft = path.with_name(f".{path.name}{tag}{DRAFT_SUFFIX}")
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def replacing_durably(path: Path) -> Iterator[BinaryIO]:
    """For a file that cannot be made again: it survives a power cut, and keeps its permissions and symbolic links."""
    path = Path(os.path.realpath(path))
    with replacing(path, f".{secrets.token_hex(_TAG_DIGITS // 2)}") as file:
        with suppress(OSError):  # there is no old file, or the file system has no permissions
            shutil.copymode(path, file.name)
        yield file
        file.flush()
        os.fsync(file.fileno())
    _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    """A file's new name is written with its folder, and a power cut could otherwise undo the renaming."""
    with suppress(OSError):  # Windows and some file systems cannot, and the file is in place by now
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def remove_drafts(path: Path) -> None:
    """What killed writers left of `replacing_durably`. Call it only while nobody else may be writing."""
    path = Path(os.path.realpath(path))
    for draft in path.parent.glob(f".{glob.escape(path.name)}.{'[0-9a-f]' * _TAG_DIGITS}{DRAFT_SUFFIX}"):
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())
