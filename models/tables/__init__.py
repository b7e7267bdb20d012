"""Reads tables of counts as people save them. Where a file can be read two ways, it asks."""

import re
from os import PathLike

import numpy as np

from models import limits
from models.errors import InputError
from models.files import check_size, decode, read_bytes
from models.tables import cells, layout, sheets
from models.values import Array, Frozen, read_only

_CHOICES = {"decimal": (None, ".", ","), "dates": (None, "day first", "month first")}


def read_table(
    path: str | PathLike[str], decimal: str | None = None, dates: str | None = None
) -> Frozen[Array]:
    """The columns of numbers in a CSV, TSV, whitespace or xlsx file, by name.

    A missing value is NaN, and dates become years. Without a header the names are "Column 1" and
    so on. `decimal` ("." or ",") and `dates` ("day first" or "month first") settle an ambiguity.
    """
    return load_table(read_bytes(path), decimal, dates)[0]


def load_table(
    data: bytes, decimal: str | None = None, dates: str | None = None
) -> tuple[Frozen[Array], list[str]]:
    """The table, and notes on what was left out or guessed."""
    for name, value in (("decimal", decimal), ("dates", dates)):
        if value not in _CHOICES[name]:
            raise InputError(f"{name} must be {' or '.join(map(repr, _CHOICES[name][1:]))}.")
    if sheets.is_workbook(check_size(data)):
        rows, notes = sheets.rows(data)
        found = layout.from_rows(rows, "sheet")
    else:
        text, note = decode(data)
        found, notes = layout.from_text(text), [note] * bool(note)
    if len(found.lines) > limits.ROWS:
        raise InputError(f"The table has {len(found.lines):,} rows; the limit is {limits.ROWS:,}.")
    mark = decimal or cells.decimal_mark([cell for column in found.columns for cell in column])
    table: dict[str, Array] = {}
    for k, (name, column) in enumerate(zip(found.names, found.columns, strict=True), start=1):
        name = re.sub(r"\s+", " ", name).strip()[:100] or f"Column {k}"
        values = cells.convert(column, found.lines, name, found.delimiter, decimal, mark, dates)
        if values is not None and np.isfinite(values).any():
            table[name if name not in table else f"{name} ({k})"] = read_only(values)
            if "date" in name.lower() and 10_000 < np.nanmin(values) < 80_000:
                notes.append(
                    f"“{name}” looks like a spreadsheet's day numbers, so time is in days."
                )
        elif values is None:
            notes.append(f"The column “{name}” holds text, and was left out.")
    if not table:
        raise InputError("The file has no column of numbers.")
    return Frozen(table), notes + found.notes
