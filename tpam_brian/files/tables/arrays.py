"""A file's one array of numbers, and its names if it has any. Reads .npy, .npz and idx, and no pickle."""

import logging
import math
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...limits import require_memory
from ..text import read_bytes

_COPIES = 5  # of the array, as complex numbers, on the way to a sparse one
_IDX_TYPES = {b"\0\0\x08": "u1", b"\0\0\x09": "i1", b"\0\0\x0b": ">i2", b"\0\0\x0c": ">i4", b"\0\0\x0d": ">f4"}
_LARGEST_IDX = 1e9  # bytes

_log = logging.getLogger("tpam_brian")


class StoredArray(NamedTuple):
    values: Any  # dense or sparse
    names: list[str] | None = None
    variable: str | None = None  # what the file calls it
    variables: tuple[str, ...] = ()  # all the file's variables, itself among them


def require_room(path: Path, numbers: float) -> None:
    require_memory(16 * _COPIES * numbers, f"Reading {path}", "Save fewer rows, or use scipy.sparse.save_npz.")


def choose_array(path: Path, shapes: dict[str, tuple[int, ...]], preferred: str) -> str:
    """Among several tables, it is the one named `preferred`. Scalars and vectors beside it are passed over."""
    if math.prod(shapes.get(preferred, ())) > 1:
        return preferred
    tables = [name for name, shape in shapes.items() if sum(length > 1 for length in shape) > 1]
    found = tables or [name for name, shape in shapes.items() if math.prod(shape) > 1]
    if len(found) != 1:
        holds = ", ".join(found) or "no array of numbers"
        raise InputError(f"{path} holds {holds}. Save the {preferred} alone, or as `{preferred}`.")
    return found[0]


def read_npy(path: Path) -> StoredArray:
    mapped = np.load(path, mmap_mode="r", allow_pickle=False)
    require_room(path, mapped.size)
    return StoredArray(np.array(mapped))


def read_npz(path: Path, preferred: str) -> StoredArray:
    with zipfile.ZipFile(path) as archive:
        require_room(path, sum(entry.file_size for entry in archive.infolist()) / 16)
        headers = {name[:-4]: _npy_header(archive, name) for name in archive.namelist() if name.endswith(".npy")}
    if {"format", "shape", "data"} <= set(headers):
        return StoredArray(checked(sparse.load_npz(path)))
    shapes = {name: shape for name, (shape, dtype) in headers.items() if dtype.kind in "biufc"}
    pickled = {name for name, (_, dtype) in headers.items() if dtype.hasobject}
    if preferred in pickled or (pickled and not any(shapes.values())):
        raise ValueError("pickle")
    name = choose_array(path, shapes, preferred)
    require_room(path, math.prod(shapes[name]))
    with np.load(path, allow_pickle=False) as arrays:
        if "names" in pickled:
            _log.warning("%s: `names` is a pickle, which is never loaded. Save names.astype(str).", path)
        named = "names" in headers and "names" not in pickled
        names = arrays["names"].astype(str).ravel().tolist() if named else None
        return StoredArray(arrays[name], names, name, tuple(headers))


def read_npz_vectors(path: Path, longest: int) -> tuple[dict[str, Any], list[str]]:
    """The lists of real numbers by name, and each short text as `name: text`."""
    with zipfile.ZipFile(path) as archive:
        headers = {name[:-4]: _npy_header(archive, name) for name in archive.namelist() if name.endswith(".npy")}
    lists = {n: math.prod(s) for n, (s, dtype) in headers.items() if dtype.kind in "iuf" and math.prod(s) in s}
    if (length := max(lists.values(), default=0)) > longest:
        raise InputError(f"{path} has an array of {length:,} values, over the limit of {longest:,}.")
    require_room(path, sum(lists.values()) / _COPIES)
    texts = [n for n, (shape, dtype) in headers.items() if not shape and dtype.kind == "U" and dtype.itemsize < 1000]
    with np.load(path, allow_pickle=False) as arrays:
        return {name: arrays[name].ravel() for name in lists}, [f"{name}: {arrays[name]}" for name in texts]


def read_idx(path: Path) -> StoredArray:
    """MNIST's format: a code for the type, the number of axes, their lengths, and the values."""
    data = read_bytes(path, _LARGEST_IDX)
    if data[:3] not in _IDX_TYPES:
        raise ValueError("it begins with no known type of number.")
    if data[3] == 1:
        raise InputError(f"{path} holds one number for each item, as a file of labels does. Give the file of images.")
    shape = np.frombuffer(data, ">u4", count=data[3], offset=4)
    return StoredArray(np.frombuffer(data, _IDX_TYPES[data[:3]], offset=4 + shape.nbytes).reshape(shape))


def _npy_header(archive: zipfile.ZipFile, name: str) -> tuple[tuple[int, ...], np.dtype[Any]]:
    npy = np.lib.format
    with archive.open(name) as file:
        read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read(file)
    return shape, dtype


def checked(table: Any) -> Any:
    if hasattr(table, "check_format"):  # SciPy's compiled code trusts the indices
        table.check_format()
    return table
