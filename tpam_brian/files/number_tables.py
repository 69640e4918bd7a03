"""A table of real or complex numbers from CSV text, as spreadsheets, MATLAB, NumPy and pandas write it."""

import cmath
import csv
import re
from pathlib import Path

import numpy as np

from ..arrays import Complexes
from ..errors import InputError
from .text import read_text

MAX_BYTES = 2e8
_SKIPPED = re.compile(r'[\s,;"]*$|\s*#(?![A-Z/0]+[!?]|N/A)')  # blank, or a comment; #DIV/0! is a broken cell
_BROKEN_NUMBER = re.compile(r"$|[-+(.\d#]|(nan?|inf|n/a|null)$", re.IGNORECASE)
_ACCOUNTING = re.compile(r"\([^j]*\)")  # (1) is -1 to a spreadsheet and 1 to Python


def read_table(path: Path) -> Complexes:
    """Leaves out blank lines, # comments, a title and header above the numbers, and a column of row labels."""
    text = read_text(path, MAX_BYTES).replace("\N{MINUS SIGN}", "-")
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if not _SKIPPED.match(line)}
    if not lines:
        raise InputError(f"{path} is empty.")
    last = next(reversed(lines.values()))
    delimiter = next((mark for mark in ";\t|," if mark in last.strip()), " ")
    named_rows = all(_is_name(_cells(line, delimiter, f"{path}:{n}")[0]) for n, line in list(lines.items())[-2:])

    rows: list[Complexes] = []
    first = 0  # the first column of numbers
    for number, line in lines.items():
        cells = _cells(line, delimiter, f"{path}:{number}")
        values = [_number(cell) for cell in cells]
        if not rows and _is_header(cells, values):
            first = int(not cells[0])
            continue
        if not rows and named_rows and _is_name(cells[0]):
            first = 1
        if None in values[first:]:
            column = values.index(None, first)
            raise InputError(f"{path}:{number}: {cells[column][:40]!r} in column {column + 1} is not a finite number.")
        rows.append(np.array(values[first:], complex))
        if rows[-1].size != rows[0].size:
            raise InputError(f"{path}:{number}: this row has {rows[-1].size} values, the first has {rows[0].size}.")
    if not rows:
        raise InputError(f"{path} has no rows of numbers.")
    return np.array(rows)


def _cells(line: str, delimiter: str, place: str) -> list[str]:
    if delimiter == " ":
        line = re.sub(r"\s+([-+])\s+", r"\1", line.strip())  # MATLAB shows 1 + 2i
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error as error:
        raise InputError(f"{place}: {error}.") from None
    while not cells[-1] and len(cells) > 1:
        cells.pop()
    return cells


def _number(cell: str) -> complex | None:
    # A comma inside a cell is a decimal one: no entry of a pattern has thousands.
    text = cell.lower().replace(" ", "").replace(",", ".").replace("+-", "-").replace("*", "").replace("i", "j")
    try:
        value = complex(text)
    except ValueError:
        return None
    return value if cmath.isfinite(value) and not _ACCOUNTING.match(text) else None


def _is_name(cell: str) -> bool:
    return _number(cell) is None and not _BROKEN_NUMBER.match(cell)


def _is_header(cells: list[str], values: list[complex | None]) -> bool:
    """Mostly names, or the column numbers that pandas writes. Those pass 1, so they cannot be a pattern."""
    numbers = values[not cells[0] :]
    counting = len(numbers) > 2 and any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))
    return 2 * sum(map(_is_name, cells)) > len(numbers) or counting
