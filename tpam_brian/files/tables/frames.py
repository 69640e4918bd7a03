"""Spreadsheets and Parquet files as rows of cells, which are then laid out as those of a text table are."""

import importlib
import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, suggestion
from ...limits import require_memory
from .rows import Row

SHEET_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
PARQUET_SUFFIXES = (".parquet", ".pq")
_MEMORY_PER_CELL, _MEMORY_PER_SHEET_BYTE = 250, 100

_log = logging.getLogger("tpam_brian")


def read_sheet(path: Path, wanted: str | None) -> list[Row]:
    """The sheet of this name, or else the first that is not empty."""
    require_memory(_MEMORY_PER_SHEET_BYTE * path.stat().st_size, f"Reading {path}", "Save the table as .npy.")
    with _library("python_calamine", path).CalamineWorkbook.from_path(path) as book:
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError(f"{path} has no sheet {wanted!r}. {suggestion(wanted, book.sheet_names)}")
        sheets = map(book.get_sheet_by_name, [wanted] if wanted else book.sheet_names)
        if not (filled := [sheet for sheet in sheets if sheet.start]):
            raise InputError(f"{path} is empty.")
        sheet, *others = filled
        if others:
            names = ", ".join(repr(other.name) for other in others)
            _log.warning("%s: reading the sheet %r, and not %s. To choose, pass --sheet.", path, sheet.name, names)
        return _rows(sheet.to_python(), sheet.start[0] + 1)


def read_parquet(path: Path) -> list[Row]:
    """The titles come first. pandas' index is an untitled column, and vectors get a column for each value."""
    with _library("pyarrow.parquet", path).ParquetFile(path) as file:
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        count = sum(group.column(index).num_values for group in groups for index in range(group.num_columns))
        require_memory(_MEMORY_PER_CELL * count, f"Reading {path}", "Save the table as .npy.")
        frame = file.read().to_pandas()
    columns = [] if frame.index.equals(frame.reset_index(drop=True).index) else [["", *frame.index]]
    for title, column in frame.astype(object).where(frame.notna(), "").items():
        if length := max((len(cell) for cell in column if isinstance(cell, np.ndarray)), default=0):
            columns += [[f"{title}_{n}", *(cell[n] if n < len(cell) else "" for cell in column)] for n in range(length)]
        else:
            columns.append([title, *column])
    if frame.empty:
        raise InputError(f"{path} is empty.")
    return _rows(zip(*columns, strict=True), 1)


def _rows(table: Iterable[Iterable[Any]], first_line: int) -> list[Row]:
    rows = (Row(line, list(map(_cell, values)), False) for line, values in enumerate(table, first_line))
    return [row for row in rows if any(row.cells)]


def _cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return repr(float(value)).removesuffix(".0")
    return " ".join(str(value).split())


def _library(name: str, path: Path) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        advice = "Run pip install '.[tables]' in tpam_brian's folder, or save the table as .csv."
        raise InputError(f"Reading {path} needs the extra `tables`. {advice}") from None
