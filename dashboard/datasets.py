"""Tables of data as the dashboard holds them: plain CSV text, which the browser keeps."""

import csv
import io
import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from models import InputError, limits, read_table
from models.language.printing import exact
from models.values import Array, Frozen

KEPT_APART = "large"  # in a link, in place of a table that is too long for one
LONGEST_IN_LINK = 20_000  # characters
CREDIT = "Hare and lynx pelts traded by the Hudson's Bay Company, 1900 to 1920, in thousands."


@cache
def hare_and_lynx() -> Frozen[Array]:
    return read_table(Path(__file__).parent / "data" / "hare-lynx.csv")


def pack(table: Mapping[str, Array]) -> str:
    """At full precision. A missing value is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table)
    writer.writerows(
        zip(
            *(
                [exact(x) if math.isfinite(x) else "" for x in column.tolist()]
                for column in table.values()
            ),
            strict=True,
        )
    )
    return text.getvalue()


def unpack(text: str) -> Frozen[Array]:
    """The reverse of `pack`. Nothing is guessed here; a file goes through `load_table` first."""
    if text == KEPT_APART:
        raise InputError(
            "This link's table was too large to travel in it. Open the data file again."
        )
    try:
        names, *rows = csv.reader(io.StringIO(text))
        values = np.array(
            [[float(cell or "nan") for cell in row] for row in rows[: limits.ROWS]]
        ).reshape(len(rows), len(names))
    except (ValueError, csv.Error):
        raise InputError("The table in this link is damaged. Open the data file again.") from None
    if (
        not values.size
        or len(set(names)) < len(names)
        or len(names) > limits.COLUMNS
        or not all(0 < len(name) <= 200 for name in names)
    ):
        raise InputError("The table in this link is damaged. Open the data file again.")
    return Frozen(dict(zip(names, np.where(np.isfinite(values), values, np.nan).T, strict=True)))
