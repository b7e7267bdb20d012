import datetime
import itertools
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from models import InputError, read_table
from models.tables import load_table

CLEAN = "Year,Hare,Lynx\n1900,30,4\n1901,1047.2,6.1\n1902,70.25,9.8\n"
COLUMNS = [[1900, 1901, 1902], [30, 1047.2, 70.25], [4, 6.1, 9.8]]
NAMES = ["Year", "Hare", "Lynx"]


def load(content, **options):
    return load_table(content if isinstance(content, bytes) else content.encode(), **options)[0]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1047", "1.047"),
        CLEAN.replace(",", "\t").replace("1047", "1 047"),
        CLEAN.replace("1047.2", '"1,047.2"'),
        CLEAN.replace("1047.2", "1.0472e3"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Pelts, 1900 to 1902\n\n" + CLEAN + "Source: a ledger\nTotal,1147.45,19.9\n",
        "# Saved on 3 May 2020, 4:59 PM\n" + CLEAN,
        "# " + CLEAN.replace(",", "\t"),
        CLEAN.replace("Lynx\n", "Lynx\n(year),(pelts),(pelts)\n"),
        CLEAN.replace("\n", ",note\n"),
        '"Year";"Hare";"Lynx"' + CLEAN[14:].replace(",", ";"),
        CLEAN.replace("0,30", "0-01-01,30")
        .replace("1,10", "1-01-01,10")
        .replace("2,70", "2-01-01,70"),
        CLEAN.replace("\n19", "\n1 Jan 19"),
        CLEAN.replace("\n19", "\n01/01/19"),
    ],
    ids=itertools.count(),
)
def test_files_as_people_save_them(content):
    table = load(content)
    assert (list(table), [column.tolist() for column in table.values()]) == (NAMES, COLUMNS)


def test_no_header_legacy_names_and_missing_values():
    assert list(load(CLEAN[15:])) == ["Column 1", "Column 2", "Column 3"]
    assert list(load(CLEAN.replace("Hare", "Lièvre").encode("cp1252")))[1] == "Lièvre"
    table = load("t,a,b\n0,NA,1\n1,2,\n2,-,3\n3,4")
    assert np.isnan([table["a"], table["b"]]).tolist() == [
        [True, False, True, False],
        [False, True, False, True],
    ]


def test_dates():
    assert np.diff(load("d,n\n31/01/2020,1\n29/02/2020,2\n31/03/2020,3")["d"]) == approx(
        [1 / 12] * 2
    )
    assert np.diff(load("d,n\n2020-02-27,1\n2020-02-28,2\n2020-03-01,3")["d"]) * 365.25 == approx(
        [1, 2]
    )


@pytest.mark.parametrize(
    ("content", "option", "readings"),
    [
        ("t;n\n1;1.250\n2;2.500", "decimal", {".": [1.25, 2.5], ",": [1250, 2500]}),
        ("t\tn\n1\t1,250\n2\t2,500", "decimal", {",": [1.25, 2.5], ".": [1250, 2500]}),
        (
            "t,n\n1,01/01/2021\n2,01/02/2021",
            "dates",
            {"day first": [2021, 2021 + 1 / 12], "month first": [2021, 2021 + 1 / 365.25]},
        ),
    ],
)
def test_an_ambiguous_file_asks_and_takes_the_answer(content, option, readings):
    with pytest.raises(InputError, match=f"Line .*ambiguous.*{option}="):
        load(content)
    for answer, values in readings.items():
        assert load(content, **{option: answer})["n"] == approx(values, abs=1e-9)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("70.25", "7O.25"), "Line 4, column “Hare”: “7O.25” is not a number"),
        (CLEAN.replace("1900,30", "1900,3O"), "Line 2"),
        (CLEAN.replace("1047.2", "1,047.2"), "Line 3 has 4 cells"),
        ("t a b\n0 1 2\n1 3\n2 4 5", "which is missing"),
        ("t,a\n0,1,5\n1,2,5\n2,3,5", "names 2 columns"),
        ("", "no rows"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x01\x02", "not a text file"),
        (b"PK\x03\x04 broken", "not a workbook"),
        ("1,2\n" * 100_001, "100,000"),
        (b"1" * 5_000_001, "5 MB"),
    ],
    ids=itertools.count(),
)
def test_errors_name_the_cause(content, words):
    with pytest.raises(InputError, match=words):
        load(content)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Counts")
    for row in [
        ["Pelts"],
        [],
        NAMES,
        *([datetime.date(year, 1, 1), *rest] for year, *rest in zip(*COLUMNS, strict=True)),
    ]:
        sheet.append(row)
    book.save(tmp_path / "counts.xlsx")
    assert {
        name: column.tolist() for name, column in read_table(tmp_path / "counts.xlsx").items()
    } == dict(zip(NAMES, COLUMNS, strict=True))
    sheet["XFD1048576"] = 1
    book.save(tmp_path / "vast.xlsx")
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(50_000_000))
    for name in ("vast", "bomb"):
        with pytest.raises(InputError, match="limit"):
            read_table(tmp_path / f"{name}.xlsx")


@settings(max_examples=400)
@given(
    st.binary(max_size=40)
    | st.lists(
        st.sampled_from([*'0123,;.\t "#\n\n-/e', "NA", "x", "2020-02-30", "1/2/2020", "sep="]),
        max_size=30,
    ).map("".join)
)
def test_any_file_gives_a_table_or_an_input_error(content):
    try:
        table = load(content)
    except InputError as error:
        assert str(error)
    else:
        assert len({len(column) for column in table.values()}) == 1


def test_names_with_spaces_in_an_aligned_table():
    assert list(load("Year  Snowshoe hare  Lynx\n1900  30  4\n1901  47  6")) == [
        "Year",
        "Snowshoe hare",
        "Lynx",
    ]
