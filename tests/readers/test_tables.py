import io
import math

import openpyxl
import pytest

from steadystate import InputError
from steadystate.readers.files import File
from steadystate.readers.tables.layouts import INITIAL, RATE_CONSTANTS, parse_table

CLEAN = "reaction,kf,kr\nR1,1.5,0.002\nR2,1200,0\n"


def workbook(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


SHEET = [["Constants"], [], [None, "Reaction", "KF", "kr"], [None, "R1", 1.5, "0.002"], [None, "R2", 1200, 0]]
FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16 unmarked": CLEAN.encode("utf-16-le"),
    "code page": f"Größen in µM\n{CLEAN}".encode("cp1252"),
    "decimal commas": b"reaction;kf;kr\nR1;1,5;0,002\nR2;1200;0\n",
    "grouping": b"sep=;\nreaction;kf;kr\nR1;1,5;2,0E-3\nR2;1.200,0;0\n",
    "shown grouping": b'reaction,kf,kr\nR1,1.5,0.002\nR2,"1,200",0\nR3,"1,000.5",0\n',
    "quoted": b'"reaction","kf","kr"\n"R1","1,5","0,002"\n"R2","1200","0"\n',
    "header": b" KR , Reaction ,note,Kf\n0.002, R1 ,fast,1.5\n0,R2,,1.2e3\n",
    "empty rows": b"\n\nreaction,kf,kr,,\n,,\nR1,1.5,0.002,,\n\n# checked\nR2,1200,0\n,,\n",
    "title": b"Rate constants, run 3; draft\n\n" + CLEAN.encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode().rstrip(),
    "spaces": b"reaction  kf    kr\nR1        1.5   0.002\nR2        1200  0\n",
    "xlsx": workbook([["notes"]], SHEET),
}


@pytest.mark.parametrize("form", FORMS)
def test_tables_as_people_save_them(form):
    table = parse_table(File("k.csv", FORMS[form]), RATE_CONSTANTS)
    assert [(entry.name, entry.values) for entry in table.entries[:2]] == [("R1", (1.5, 0.002)), ("R2", (1200, 0))]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("1200", "-3"), "row 3: kf = -3 is negative"),
        (CLEAN.replace("1200", ""), "row 3: kf is empty"),
        (CLEAN.replace(",0\n", "\n"), "row 3: kr is empty"),
        (CLEAN.replace("R2", ""), "row 3: reaction is empty"),
        (CLEAN.replace("1200", "fast"), "row 3: kf = 'fast' is not a number"),
        (CLEAN.replace("1200", "nan"), "row 3: .* not a number"),
        (CLEAN.replace("1200", "1_200"), "row 3: .* not a number"),
        (CLEAN.replace("1200", '"1,200"'), "row 3: kf = 1,200 is ambiguous"),
        ("reaction;kf;kr\nR1;1,5;1.200", "row 2: kr = 1.200 is ambiguous"),
        (CLEAN.replace("1.5", "1,5"), "row 2 is ambiguous"),
        (CLEAN.replace("kr", "kr,kf"), "duplicate column kf"),
        (CLEAN.replace("kf", "kf (1/min)"), "row 2: kr has no unit"),
        ("R1,1,2\n", "no header row with the columns reaction, kf, kr"),
        ("reaction,kf,kr\n", "no rows"),
        (workbook(SHEET, SHEET), "2 sheets"),
        (workbook([["reaction", "kf", "kr"], ["R1", "=1+1", 1]]), "row 2: kf is a formula with no saved value"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_messages_give_file_row_and_cause(content, cause):
    with pytest.raises(InputError, match=rf"k\.csv.*{cause}"):
        parse_table(File("k.csv", content if isinstance(content, bytes) else content.encode()), RATE_CONSTANTS)


def test_constants_beyond_the_range_of_a_float():
    (entry,) = parse_table(File("k.csv", b"reaction,kf,kr\nR,2e5000,1e-5000\n"), RATE_CONSTANTS).entries
    assert entry.logarithms == pytest.approx((math.log(2) + 5000 * math.log(10), -5000 * math.log(10)), rel=1e-15)


def test_duplicates_and_unknown_names(solved):
    text = "species M_atp_c = 1; species M_adp_c = 0; R: M_atp_c -> M_adp_c | M_atp_c"
    with pytest.raises(InputError, match=r"c.csv, row 3: duplicate entry for M_atp_c, first given at c.csv, row 2"):
        solved(text, initial=File("c.csv", b"species,concentration\natp_c,1\nM_atp_c,2\n"))
    with pytest.raises(InputError, match=r"c.csv, row 2: .* 'ATP_c'. Did you mean M_atp_c"):
        solved(text, initial=File("c.csv", b"species,concentration\nATP_c,1\n"))
    assert parse_table(File("c.csv", b"Concentration\tSpecies\n2\tA\n"), INITIAL).entries[0][:2] == ("A", (2,))
