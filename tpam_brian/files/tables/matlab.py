"""The one table of numbers in a MAT file, which may be a whole workspace."""

import io
import logging
import math
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from .arrays import StoredArray, checked, choose_array, require_room

_NUMBERS = ("double", "single", "logical", "sparse", "int", "uint")
_HEADER = 128  # bytes
_SPARSE_CLASS, _COMPRESSED_TYPE = 5, 15

_log = logging.getLogger("tpam_brian")


class _Variable(NamedTuple):
    shape: tuple[int, ...]
    kind: str
    content: io.BytesIO  # a MAT file of its own


def read_mat(path: Path, preferred: str) -> StoredArray:
    from scipy.io import loadmat

    variables = _variables(path)
    shapes = {name: variable.shape for name, variable in variables.items() if variable.kind.startswith(_NUMBERS)}
    tables = [name for name, shape in shapes.items() if sum(length > 1 for length in shape) > 1]
    masks = [name for name in tables if variables[name].kind == "logical"]
    if masks and preferred not in tables and len(tables) - len(masks) == 1:
        [name] = set(tables) - set(masks)
        _log.warning("%s: reading %s, and not %s. To choose, name one `%s`.", path, name, ", ".join(masks), preferred)
    else:
        name = choose_array(path, shapes, preferred)
    shape, kind, content = variables[name]
    if kind == "logical" and (sparse_content := _if_sparse(path, content.getvalue())):
        content = io.BytesIO(sparse_content)
    elif kind != "sparse":
        require_room(path, math.prod(shape))
    values = checked(loadmat(content, variable_names=[name])[name])
    if "names" not in variables or variables["names"].kind not in ("char", "cell"):
        return StoredArray(values, None, name, tuple(variables))
    names: Any = loadmat(variables["names"].content, variable_names=["names"])["names"]
    names = ["".join(map(str, np.ravel(item))).strip() for item in names.ravel()]
    return StoredArray(values, names, name, tuple(variables))


def _variables(path: Path) -> dict[str, _Variable]:
    from scipy.io import matlab, whosmat

    with path.open("rb") as file:
        version = None if file.read(7) == b"Octave-" else matlab.matfile_version(file)[0]
        if version not in (0, 1):
            kind = "a MATLAB 7.3 file" if version else "in Octave's own binary format"
            raise InputError(f"{path} is {kind}. Save it with save(..., '-v7').")
        require_room(path, path.stat().st_size / 64)
        parts = [part for _, part in matlab.varmats_from_mat(file)] if version else [io.BytesIO(path.read_bytes())]
    variables: dict[str, _Variable] = {}
    for part in parts:
        with suppress(TypeError):  # SciPy cannot list a string, or any other object
            variables |= {name: _Variable(shape, kind, part) for name, shape, kind in whosmat(part)}
    variables.pop("__function_workspace__", None)
    return variables


def _if_sparse(path: Path, content: bytes) -> bytes | None:
    """A sparse logical in a form that SciPy reads. It lists one as full, and Octave also writes that class."""
    word = np.dtype("<u4" if content[_HEADER - 2 : _HEADER] == b"IM" else ">u4")
    element = content[_HEADER:]
    if np.frombuffer(element, word, 1)[0] == _COMPRESSED_TYPE:
        require_room(path, np.frombuffer(zlib.decompressobj().decompress(element[8:], 8), word)[1] / 16)
        element = zlib.decompress(element[8:])
    words = np.frombuffer(element, word, len(element) // 4).copy()
    # After the element's tag come its flags, shape and name, and then one array if it is full, or three.
    place, parts = 2, 0
    while place < len(words) and parts < 6:
        place, parts = place + (2 if words[place] >> 16 else 2 + 2 * math.ceil(words[place + 1] / 8)), parts + 1
    if parts < 6:
        return None
    words[4] = words[4] >> 8 << 8 | _SPARSE_CLASS
    return content[:_HEADER] + words.tobytes()
