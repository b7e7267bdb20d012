"""Rows of text from a spreadsheet."""

import io
import re
import zipfile
from datetime import date

from python_calamine import CalamineWorkbook

from models import limits
from models.errors import InputError
from models.tables.cells import is_value
from models.tables.layout import Row

_UNPACKED = 40_000_000  # bytes
_MOST_CELLS = 3_000_000  # in the rectangle round a sheet's cells, all of which the reader allocates


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "This is an old or password-protected Excel file. Save it as a plain xlsx, or as CSV."
        )
    return data.startswith(b"PK\x03\x04")


def rows(data: bytes) -> tuple[list[Row], list[str]]:
    """Those of the first sheet that has numbers in it, and a note if there are other sheets."""
    try:
        _check_extent(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in book.sheet_names[:20]:
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            found = [(line, [_text(cell) for cell in row]) for line, row in enumerate(cells, 1)]
            if sum(any(map(is_value, row)) for _, row in found[:1000]) > 1:
                return found, [f"The sheet “{name}” was read; the others were not."] * (
                    len(book.sheet_names) > 1
                )
    except InputError:
        raise
    except Exception:  # the readers raise many kinds, none of which says more than this
        raise InputError(
            "This file is not a workbook that can be read. Save it again as xlsx, or as CSV."
        ) from None
    raise InputError("No sheet of the workbook has rows of numbers.")


def _check_extent(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _UNPACKED:
            raise InputError(
                f"The workbook unpacks to more than the limit of {_UNPACKED // 1_000_000} MB. Save"
                " the one sheet as CSV."
            )
        archive.getinfo("xl/workbook.xml")
        for entry in archive.namelist():
            content = archive.read(entry) if entry.endswith(".xml") else b""
            rows = max(
                map(int, re.findall(rb"\br\s*=\s*[\"'][A-Za-z]*(\d{1,9})", content)), default=0
            )
            letters = set(re.findall(rb"\br\s*=\s*[\"']([A-Za-z]{1,9})\d", content))
            columns = max(
                (26 ** (len(each) - 1) * (1 + each.upper()[0] - 64) for each in letters), default=0
            )
            if rows > limits.ROWS + 1000 or rows * columns > _MOST_CELLS:
                raise InputError(
                    f"A sheet reaches beyond the limit of {limits.ROWS:,} rows or {_MOST_CELLS:,}"
                    " cells."
                )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.17e}"  # a form that no rule on separators can mistake
    return cell.isoformat() if isinstance(cell, date) else str(cell).strip()
