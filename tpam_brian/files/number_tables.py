"""A table of real or complex numbers from CSV text, as spreadsheets, MATLAB, NumPy and pandas write it."""

import csv
import re
from pathlib import Path

import numpy as np

from ..arrays import Complexes
from ..errors import InputError
from .text import read_text

MAX_BYTES = 2e8


def read_table(path: Path) -> Complexes:
    """Leaves out blank lines, # comments, a title and header above the numbers, and a column of row labels."""
    text = read_text(path, MAX_BYTES).replace("\N{MINUS SIGN}", "-")
    lines = {n: line for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;"') and line.lstrip()[0] != "#"}
    if not lines:
        raise InputError(f"{path} is empty.")
    last = next(reversed(lines.values()))
    delimiter = next((mark for mark in ";\t|," if mark in last.strip()), " ")

    rows: list[list[complex]] = []
    labelled = False
    for number, line in lines.items():
        cells = _cells(line, delimiter, f"{path}:{number}")
        values = [_number(cell) for cell in cells]
        if not rows and _is_header(cells, values):
            labelled = not cells[0]
            continue
        if not rows and values[0] is None and not _NUMBER_LIKE.match(cells[0]):
            labelled = True
        if None in values[labelled:]:
            column = values.index(None, labelled)
            raise InputError(f"{path}:{number}: {cells[column][:40]!r} in column {column + 1} is not a finite number.")
        rows.append([value for value in values[labelled:] if value is not None])
        if len(rows[-1]) != len(rows[0]):
            raise InputError(f"{path}:{number}: this row has {len(rows[-1])} values, the first has {len(rows[0])}.")
    if not rows:
        raise InputError(f"{path} has no rows of numbers.")
    return np.array(rows)


_NUMBER_LIKE = re.compile(r"$|[-+(.\d#]|nan?$|inf$|n/a$|null$", re.IGNORECASE)  # a broken number, not a label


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
    return value if np.isfinite(value) else None


def _is_header(cells: list[str], values: list[complex | None]) -> bool:
    """Names, or the column numbers that pandas writes. Those pass 1, so they cannot be a pattern."""
    names = sum(value is None and not _NUMBER_LIKE.match(cell) for cell, value in zip(cells, values, strict=True))
    numbers = values[not cells[0] :]
    counting = len(numbers) > 2 and any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))
    return 2 * names > len(cells) - (not cells[0]) or counting
