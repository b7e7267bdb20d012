"""Users' files: read within a limit, and decoded as whatever saved them meant."""

import codecs
import re
from os import PathLike
from pathlib import Path

from charset_normalizer import from_bytes

from models import limits
from models.errors import InputError, quoted
from models.model import Model, parse, parse_xpp

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_model(path: str | PathLike[str]) -> Model:
    """The model in a file of equations, or in an XPPAUT .ode file."""
    text = decode(read_bytes(path))[0]
    return parse_xpp(text) if Path(path).suffix.lower() == ".ode" else parse(text)


def read_bytes(path: str | PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return check_size(file.read(limits.FILE_BYTES + 1))
    except OSError as error:
        raise InputError(f"{quoted(path)} cannot be read: {error.strerror}.") from None
    except TypeError:
        raise InputError("A file is named by its path.") from None


def check_size(data: bytes) -> bytes:
    if len(data) > limits.FILE_BYTES:
        raise InputError(
            f"The file is larger than the limit of {limits.FILE_BYTES // 1_000_000} MB."
        )
    return data


def decode(data: bytes) -> tuple[str, str]:
    """The text, and a note if its encoding had to be guessed."""
    encoding, note = _encoding(data), ""
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode(encoding := _code_page(data), errors="replace")
        note = f"The file is not Unicode, and was read as {encoding}. If names look wrong, save it as UTF-8."
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if re.search("[\x00-\x08]", text):
        raise InputError(
            "This is not a text file. Save it as CSV, as plain text or, for a table, as xlsx."
        )
    return text, note


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)  # UTF-16 without a mark
    return (
        "utf-8"
        if max(even, odd) <= len(data[:400]) / 5
        else "utf-16-be"
        if even > odd
        else "utf-16-le"
    )


def _code_page(data: bytes) -> str:
    """Western text has accents one or two at a time. Whole words of them are another script."""
    guess = from_bytes(data[:20_000]).best() if re.search(rb"[\xa1-\xff]{4}", data) else None
    return guess.encoding if guess else "cp1252"
