"""Users' patterns from .npy, .npz, .mat and CSV files, one pattern a row. Pickles are never loaded."""

import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..limits import require_memory
from .number_tables import read_table
from .text import require_file

MAX_BYTES = 4e9
_COPIES = 5  # of the array, as complex numbers, on the way to a sparse one


def read_patterns(path: Path) -> Any:
    """The file's one table of numbers, dense or sparse. Among several, it is the one named `patterns`."""
    require_file(path, MAX_BYTES)
    suffix = path.suffix.lower()
    if suffix in (".csv", ".tsv", ".txt"):
        return read_table(path)
    readers = {".npy": _read_npy, ".npz": _read_npz, ".mat": _read_mat}
    if suffix not in readers:
        raise InputError(f"{path} is not a pattern file. Use .npy, .npz, .mat or .csv.")
    try:
        return readers[suffix](path)
    except InputError:
        raise
    except Exception as error:  # NumPy, zipfile and SciPy raise a dozen kinds on damaged files
        cause = str(error).partition("\n")[0]
        if "pickle" in cause or "Python objects" in cause:
            raise InputError(f"{path} is not an array of plain numbers, and pickles are never loaded.") from None
        raise InputError(f"{path} is damaged or not a {suffix} file: {cause}") from None


def _require_room(path: Path, numbers: float) -> None:
    require_memory(16 * _COPIES * numbers, f"Reading {path}", "Save the patterns with scipy.sparse.save_npz.")


def _choose(path: Path, names: list[str]) -> str:
    if "patterns" in names or len(names) == 1:
        return "patterns" if "patterns" in names else names[0]
    raise InputError(f"{path} holds {', '.join(names) or 'no array'}. Save the patterns alone, or as `patterns`.")


def _read_npy(path: Path) -> Any:
    mapped = np.load(path, mmap_mode="r", allow_pickle=False)
    _require_room(path, mapped.size)
    return np.array(mapped)


def _read_npz(path: Path) -> Any:
    with zipfile.ZipFile(path) as archive:
        _require_room(path, sum(entry.file_size for entry in archive.infolist()) / 16)
    with np.load(path, allow_pickle=False) as arrays:
        if not {"format", "shape", "data"} <= set(arrays):
            array = arrays[_choose(path, list(arrays))]
            _require_room(path, array.size)
            return array
    return _checked(sparse.load_npz(path))


def _read_mat(path: Path) -> Any:
    from scipy.io import loadmat, matlab, whosmat

    if matlab.matfile_version(str(path))[0] == 2:
        raise InputError(f"{path} is a MATLAB 7.3 file. Save it with save(..., '-v7').")
    tables = {
        name: 0 if kind == "sparse" else math.prod(shape)
        for name, shape, kind in whosmat(str(path))
        if kind not in ("char", "cell", "struct", "object", "function") and math.prod(shape) > 1
    }
    name = _choose(path, list(tables))
    _require_room(path, tables[name])
    return _checked(loadmat(str(path), variable_names=[name])[name])


def _checked(table: Any) -> Any:
    if hasattr(table, "check_format"):  # SciPy's compiled code trusts the indices
        table.check_format()
    return table
