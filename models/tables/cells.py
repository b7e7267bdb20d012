"""Cells to numbers: decimal marks, thousands separators, missing values and dates."""

import calendar
import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from models.errors import AmbiguityError, InputError, quoted
from models.values import Array

MISSING = frozenset(
    [
        "",
        "-",
        "--",
        "–",
        "—",
        ".",
        "..",
        "?",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "<na>",
        "nan",
        "null",
        "none",
        "nd",
        "missing",
    ]
)

_GAPS = "[ \u00a0\u202f\u2009'’_]"
_NUMBER = re.compile(
    rf"[-+−]?(?:\d{{1,3}}(?:{_GAPS}\d{{3}})+|\d[\d.,]{{0,40}}|(?=[.,]\d))(?:[.,]\d*)?(?:[eEdD][-+−]?\d{{1,3}})?",
    re.A,
)
_GROUPED = {
    mark: re.compile(rf"[-+−]?[1-9]\d{{0,2}}(?:\{mark}\d\d)*(?:\{mark}\d{{3}})+(?:\{other}\d*)?")
    for mark, other in (".,", ",.")
}

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_CLOCK = r"(?:[ T,]+(\d\d?):(\d\d)(?::(\d\d)[.\d]*)? ?([ap]m)?(?:z|[-+]\d\d:?\d\d)?)?"
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_DATES = [
    re.compile(pattern + _CLOCK, re.I | re.A)
    for pattern in (
        r"(?P<y>\d{4})(?P<s>[-/.])(?P<m>\d\d?)(?P=s)(?P<d>\d\d?)",
        r"(?P<a>\d\d?)(?P<s>[-/.])(?P<b>\d\d?)(?P=s)(?P<y>\d{4}|\d\d)",
        r"(?P<y>\d{4})[-/](?P<m>0[1-9]|1[0-2])",
        r"(?P<m>0?[1-9]|1[0-2])[-/](?P<y>\d{4})",
        rf"(?:(?P<d>\d\d?)\.?[- ])?(?P<m>{_MONTH})[- ](?P<y>\d{{4}}|\d\d)",
        rf"(?P<m>{_MONTH}) (?P<d>\d\d?),? (?P<y>\d{{4}})",
    )
]


def _date(cell: str) -> re.Match[str] | None:
    return next((match for pattern in _DATES if (match := pattern.fullmatch(cell))), None)


def is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _date(cell))


def decimal_mark(column: Sequence[str]) -> str | None:
    """The mark that these cells show to be the decimal one, if they show it."""
    marks = set()
    for cell in [cell for cell in column if "," in cell or "." in cell][:5000]:
        if _NUMBER.fullmatch(cell) and not _date(cell):
            last = max(".,", key=cell.rfind)
            other = ",."[last == ","]
            if other in cell or not _GROUPED[last].fullmatch(cell):
                marks.add(last)
            elif cell.count(last) > 1:
                marks.add(other)
    return marks.pop() if len(marks) == 1 else None


def convert(
    column: Sequence[str],
    lines: Sequence[int],
    name: str,
    delimiter: str,
    decimal: str | None,
    usual: str | None,
    dates: str | None,
) -> Array | None:
    """A column's values, or None if it is text. `usual` is the decimal mark of the whole table."""
    filled = [
        (line, cell)
        for line, cell in zip(lines, column, strict=True)
        if cell.lower() not in MISSING
    ]
    sample = [cell for _, cell in filled[:: 1 + len(filled) // 200]]
    if 2 * sum(map(is_value, sample)) < len(sample):
        return None
    if 2 * sum(bool(_date(cell)) for cell in sample) > len(sample):
        found = _years(filled, name, dates)
    else:
        mark = decimal or decimal_mark(column) or usual or _assumed_mark(filled, name, delimiter)
        found = [_number(line, cell, name, mark) for line, cell in filled]
    values = np.full(len(column), np.nan)
    values[np.searchsorted(lines, [line for line, _ in filled])] = found
    return values


def _assumed_mark(filled: list[tuple[int, str]], name: str, delimiter: str) -> str:
    """Nothing shows the mark. Where commas part the cells, or none appears, it is a point."""
    suspects = {",": "", "sheet": ",", ";": ".,"}.get(delimiter, ",")
    pointed = [cell for _, cell in filled if "." in cell]
    if delimiter == "\t" and all(
        cell.endswith("00") for cell in pointed
    ):  # rounded counts, perhaps
        suspects += "."
    for line, cell in filled:
        for mark in suspects:
            if _GROUPED[mark].fullmatch(cell):
                raise AmbiguityError(
                    f"Line {line}, column “{name}”: {quoted(cell)} is ambiguous. It could be"
                    f" {cell.replace(mark, '')}, with a thousands separator, or the decimal"
                    f" {cell.replace(',', '.')}.",
                    "decimal",
                    {".": "The decimal mark is a point", ",": "The decimal mark is a comma"},
                )
    return "."


def _number(line: int, cell: str, name: str, mark: str) -> float:
    other = ",."[mark == ","]
    try:
        if not _NUMBER.fullmatch(cell) or (other in cell and not _GROUPED[other].fullmatch(cell)):
            raise ValueError
        plain = cell.replace(other, "").replace(mark, ".")
        value = float(
            plain
            if plain.replace(".", "").isdigit()
            else re.sub(_GAPS, "", plain).translate({8722: "-", 100: "e", 68: "e"})
        )
        if abs(value) == np.inf:
            raise ValueError
    except ValueError:
        hint = (
            f"The other cells use “{mark}” as the decimal mark."
            if other in cell
            else "Correct it, or leave the cell empty."
        )
        raise InputError(
            f"Line {line}, column “{name}”: {quoted(cell)} is not a number. {hint}"
        ) from None
    return value


def _years(filled: list[tuple[int, str]], name: str, order: str | None) -> list[float]:
    """Dates as years. Yearly and monthly ones are spaced evenly; others go by the day."""
    matches = [(line, cell, _date(cell)) for line, cell in filled]
    pairs = [
        (line, cell, int(m["a"]), int(m["b"]), m["s"])
        for line, cell, m in matches
        if m and "a" in m.re.groupindex
    ]
    if any(a > 12 for _, _, a, _, _ in pairs) or any(b > 12 for _, _, _, b, _ in pairs):
        order = order or ("day first" if any(a > 12 for _, _, a, _, _ in pairs) else "month first")
    for line, cell, a, b, separator in pairs if order is None else ():
        if a != b and separator != ".":  # with points, the day always comes first
            raise AmbiguityError(
                f"Line {line}, column “{name}”: the date {quoted(cell)} is ambiguous. Either the"
                " day or the month could come first.",
                "dates",
                {"day first": "The day comes first", "month first": "The month comes first"},
            )
    moments = [_moment(line, cell, name, match, order) for line, cell, match in matches]
    first = min(moments)
    start = first.year + (first - datetime(first.year, 1, 1)).total_seconds() / 86400 / (
        365 + calendar.isleap(first.year)
    )
    is_end = all(each.day == calendar.monthrange(each.year, each.month)[1] for each in moments)
    if (is_end or len({each.day for each in moments}) == 1) and len(
        {each.time() for each in moments}
    ) == 1:
        return [
            start + (each.year - first.year) + (each.month - first.month) / 12 for each in moments
        ]
    return [start + (each - first).total_seconds() / 86400 / 365.25 for each in moments]


def _moment(
    line: int, cell: str, name: str, match: re.Match[str] | None, order: str | None
) -> datetime:
    try:
        if match is None:
            raise ValueError
        parts = match.groupdict()
        if len(parts["y"]) == 2:
            raise InputError(
                f"Line {line}, column “{name}”: the year in {quoted(cell)} is ambiguous. Write it"
                " with four digits."
            )
        day, month = (
            (parts["a"], parts["b"])[:: -1 if order == "month first" else 1]
            if "a" in parts
            else (parts.get("d") or "1", parts["m"])
        )
        *clock, half = match.groups()[-4:]
        hour, minute, second = (int(each or 0) for each in clock)
        hour = hour % 12 + 12 * (half.lower() == "pm") if half else hour
        return datetime(
            int(parts["y"]),
            int(month) if month.isdigit() else 1 + _MONTHS.index(month[:3].lower()),
            int(day),
            hour,
            minute,
            second,
        )
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f"Line {line}, column “{name}”: {quoted(cell)} is not a date. Write it like 1900-12-31."
        ) from None
