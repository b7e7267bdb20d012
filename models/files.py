"""Reading users' files."""

from os import PathLike
from pathlib import Path

from models import limits
from models.errors import InputError, quoted
from models.model import Model, parse


def read_model(path: str | PathLike[str]) -> Model:
    """The model in a text file."""
    try:
        with Path(path).open("rb") as file:
            return parse(file.read(limits.TEXT_BYTES + 4).decode("utf-8-sig", errors="replace"))
    except OSError as error:
        raise InputError(f"{quoted(path)} cannot be read: {error.strerror}.") from None
