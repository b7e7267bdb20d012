"""Finds the table in a file: its delimiter, its header, and which rows are data."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from models import limits
from models.errors import InputError, quoted
from models.tables.cells import MISSING, is_value

_COMMENT = re.compile(r'\s*("?)(?:#(?!N/A)|%|//)+\s*')
_HINT = re.compile(r'"?sep=(.)"?', re.I)
_SPACE = " "

Row = tuple[int, list[str]]  # a line's number, and its cells


@dataclass(frozen=True)
class Layout:
    names: list[str]
    columns: list[list[str]]
    lines: list[int]  # of each row, for messages
    delimiter: str
    notes: list[str]


def from_text(text: str) -> Layout:
    lines = re.split(r"\r*\n|\r", text)
    if sum(bool(line.strip()) for line in lines) > limits.ROWS + 1000:
        raise InputError(f"The table has more rows than the limit of {limits.ROWS:,}.")
    hint = _HINT.fullmatch(lines[0].strip(" "))
    comments = {
        k: _COMMENT.sub(r"\1", line, count=1)
        for k, line in enumerate(lines, 1)
        if _COMMENT.match(line)
    }
    body = [
        (
            ""
            if k in comments or (hint and k == 1)
            else re.sub(r'\s+#(?!N/A)[^",;\t]*$', "", line)
            if "#" in line
            else line
        )
        for k, line in enumerate(lines, 1)
    ]
    delimiter = hint[1] if hint else _delimiter([line for line in body if re.search(r"\d", line)])
    if delimiter == _SPACE:
        width = len(next((line for line in reversed(body) if line.strip()), "").split())
        body[:50] = [_quote_names(line, width) for line in body[:50]]
    return from_rows(_split(body, delimiter), delimiter, comments)


def _quote_names(line: str, width: int) -> str:
    """In a header that is spaced out to its columns, a single space lies within a name."""
    names = re.split(r"\s{2,}|\t", line.strip())
    is_header = (
        len(names) == width < len(line.split())
        and not any(map(is_value, line.split()))
        and '"' not in line
    )
    return " ".join(f'"{name}"' for name in names) if is_header else line


def _split(lines: Sequence[str], delimiter: str) -> list[Row]:
    if delimiter == _SPACE:
        lines = [line.strip().replace("\t", " ") for line in lines]
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=delimiter != "\t"
    )
    try:
        return [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except (csv.Error, ValueError):
        raise InputError(
            f"Line {reader.line_num}: a quotation mark is never closed, or a cell is far too long."
        ) from None


def _delimiter(lines: list[str]) -> str:
    """Tabs, semicolons and bars never stand within a number, so they go first."""
    sample = lines[:: 1 + len(lines) // 100]

    def numeric_columns(delimiter: str) -> int:
        rows = [
            cells[: limits.COLUMNS] for line in sample for _, cells in _split([line], delimiter)
        ]
        counts = Counter(k for cells in rows for k, cell in enumerate(cells) if is_value(cell))
        filled = Counter(
            k for cells in rows for k, cell in enumerate(cells) if cell.lower() not in MISSING
        )
        return sum(2 * count > filled[k] and 4 * count > len(rows) for k, count in counts.items())

    widths = {len(line.split("\t")) for line in sample[len(sample) // 3 :]}
    is_padded = (
        len(widths) > 1
        and any("\t\t" in line for line in sample)
        and len({len(line.split()) for line in sample[len(sample) // 3 :]}) == 1
    )
    for delimiter in ";|" if is_padded else "\t;|":
        if numeric_columns(delimiter) >= 2:
            return delimiter
    return max(",\t;" + _SPACE, key=numeric_columns)


def from_rows(rows: list[Row], delimiter: str, comments: dict[int, str] | None = None) -> Layout:
    rows = [
        (line, cells)
        for line, cells in rows
        if any(cells) and not re.fullmatch(r"[-=:+ ]{5,}", " ".join(cells))
    ]
    if max((len(cells) for _, cells in rows), default=0) > limits.COLUMNS:
        raise InputError(f"The table has more columns than the limit of {limits.COLUMNS}.")
    sample = [cells for _, cells in rows[:: 1 + len(rows) // 200] if any(map(is_value, cells))]
    if not sample:
        raise InputError(
            "The file has no rows of numbers. It should hold a column of times and columns of"
            " counts."
        )
    width = Counter(map(len, sample)).most_common(1)[0][0]
    sample = [cells for cells in sample if len(cells) == width]
    numeric = [
        k
        for k in range(width)
        if sum(is_value(cells[k]) for cells in sample)
        > sum(not _could_be_value(cells[k]) for cells in sample)
    ]

    def is_data(cells: list[str]) -> bool:
        own = [cells[k] for k in numeric if k < len(cells)]
        return (
            any(map(is_value, own))
            and len(cells) >= min(2, width)
            and all(map(_could_be_value, own[:1]))
            and 2 * sum(map(_could_be_value, own)) > len(own)
        )

    data = [k for k in _ends(len(rows)) if is_data(rows[k][1])]
    if not data:
        raise InputError(
            "The file has no rows of numbers. It should hold a column of times and columns of"
            " counts."
        )
    first, last = data[0], data[-1]
    while first and len(rows[first - 1][1]) == width and is_value(rows[first - 1][1][numeric[0]]):
        first -= 1  # a row with a mistake in it, not a header
    names = _header(
        rows[:first],
        {k: text for k, text in (comments or {}).items() if k < rows[first][0]},
        width,
        delimiter,
    )
    width = max(width, len(names))
    kept = [
        (line, _fitted(line, cells, width, delimiter))
        for line, cells in rows[first : last + 1]
        if cells != names and (len(cells) > 1 or width == 1 or is_value(cells[0]))
    ]
    notes = [
        f"Line {line}, after the table, was left out."
        for line, cells in rows[last + 1 : last + 4]
        if any(map(is_value, cells))
    ]
    columns = [list(column) for column in zip(*(cells for _, cells in kept), strict=True)]
    return Layout(
        names + [""] * (width - len(names)), columns, [line for line, _ in kept], delimiter, notes
    )


def _ends(count: int) -> list[int]:
    """The rows among which a table can begin and end. Those between are data."""
    return list(range(count)) if count < 2000 else [*range(1000), *range(count - 1000, count)]


def _could_be_value(cell: str) -> bool:
    return cell.lower() in MISSING or is_value(cell)


def _fitted(line: int, cells: list[str], width: int, delimiter: str) -> list[str]:
    if any(cells[width:]):
        hint = " A comma within a number needs quotation marks round it." * (delimiter == ",")
        raise InputError(
            f"Line {line} has {len(cells)} cells where the others have {width}:"
            f" {quoted(delimiter[0].join(cells))}.{hint}"
        )
    if len(cells) < width and delimiter == _SPACE:
        raise InputError(
            f"Line {line} has {len(cells)} values where the others have {width}, so it is ambiguous"
            " which is missing. Write NA in its place."
        )
    return (cells + [""] * width)[:width] if len(cells) != width else cells


def _header(above: list[Row], comments: dict[int, str], width: int, delimiter: str) -> list[str]:
    """The nearest row above the data that names every column, passing over a row of units."""
    rows = [
        cells
        for _, cells in reversed(above)
        if 2 * sum(map(bool, cells)) > width or sum(map(bool, cells)) > 1
    ]
    if len(rows) > 1 and len(rows[1]) >= width and _is_units(rows[0]):
        rows = rows[1:]
    if rows and delimiter == _SPACE and len(rows[0]) != width:
        rows[0] = re.split(r" (?![(\[])", " ".join(rows[0]))  # "Hare (thousands)" is one name
    if rows and len(rows[0]) == width - 1 and delimiter in (_SPACE, "\t"):
        return ["", *rows[0]]  # as R writes a table with row names
    if rows and (len(rows[0]) == width or (len(rows[0]) > width and delimiter != _SPACE)):
        return rows[0]
    if (
        rows
        and len(rows[0]) < width
        and delimiter == ","
        and all(rows[0])
        and above[-1][1] is rows[0]
    ):
        raise InputError(
            f"Line {above[-1][0]} names {len(rows[0])} columns but the rows have {width} cells. If"
            " commas are decimal marks here, separate the cells with semicolons."
        )
    for text in list(comments.values())[::-1][:4]:
        for each in dict.fromkeys([delimiter, _SPACE]):
            cells = [cell for _, found in _split([text], each) for cell in found]
            if len(cells) == width and not any(map(is_value, cells)):
                return cells
    return []


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(set(filled)) < len(cells) or all(
        re.fullmatch(r"[(\[].*[)\]]", cell) for cell in filled
    )
