import io
import math
import re
import zipfile

import openpyxl
import pytest

from steadystate import InputError
from steadystate.readers.files import File
from steadystate.readers.tables.kinds.values import read_initial, read_rate_constants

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
    "row of no units": CLEAN.replace("kr\n", "kr\n,-,[-]\n").encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode().rstrip(),
    "spaces": b"reaction  kf    kr\nR1        1.5   0.002\nR2        1200  0\n",
    "xlsx": workbook([["notes"]], SHEET),
}


@pytest.mark.parametrize("form", FORMS)
def test_tables_as_people_save_them(form):
    table = read_rate_constants(File("k.csv", FORMS[form]))
    assert [(entry.name, entry.values) for entry in table.entries[:2]] == [("R1", (1.5, 0.002)), ("R2", (1200, 0))]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("1200", "-3"), "row 3: kf = -3 is negative"),
        (CLEAN.replace("1200", ""), "row 3: kf is empty"),
        (CLEAN.replace(",0\n", "\n"), "row 3 has only 2 of 3 cells"),
        (CLEAN.replace("R2", ""), "row 3: reaction is empty"),
        (CLEAN.replace("1200", "fast"), "row 3: kf = 'fast' is not a number"),
        (CLEAN.replace("1200", "nan"), "row 3: kf is empty"),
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
        read_rate_constants(File("k.csv", content if isinstance(content, bytes) else content.encode()))


def test_constants_beyond_the_range_of_a_float():
    (entry,) = read_rate_constants(File("k.csv", b"reaction,kf,kr\nR,2e5000,1e-5000\n")).entries
    assert entry.logarithms == pytest.approx((math.log(2) + 5000 * math.log(10), -5000 * math.log(10)), rel=1e-15)


def test_duplicates_and_unknown_names(solved):
    text = "species M_atp_c = 1; species M_adp_c = 0; R: M_atp_c -> M_adp_c | M_atp_c"
    with pytest.raises(InputError, match=r"c.csv, row 3: duplicate entry for M_atp_c, first given at c.csv, row 2"):
        solved(text, initial=File("c.csv", b"species,concentration\natp_c,1\nM_atp_c,2\n"))
    with pytest.raises(InputError, match=r"c.csv, row 2: .* 'ATP_c'. Did you mean M_atp_c"):
        solved(text, initial=File("c.csv", b"species,concentration\nATP_c,1\n"))
    assert read_initial(File("c.csv", b"Concentration\tSpecies\n2\tA\n")).entries[0][:2] == ("A", (2,))


def molar(content):
    """The concentrations of a table, in mol/L."""
    table = read_initial(File("c.csv", content if isinstance(content, bytes) else content.encode()))
    return {entry.name: entry.values[0] * float(entry.units[0].size) for entry in table.entries}


QUANTITIES = "!!SBtab TableID='q' TableType='Quantity'"
WITH_UNITS = {
    "brackets": "metabolite,concentration (mM),sd\nA,2.5,1\nB,0.75,1",
    "square brackets": "species;Conc. [mmol/L]\nA;2,5\nB;0,75",
    "suffix": "species,concentration_uM,concentration_sd\nA,2500,1\nB,750,1",
    "in": "species,Initial concentration in mM\nA,2.5\nB,0.75",
    "slash": "species,concentration / µM\nA,2500\nB,750",
    "column": "Units,species,concentration\nmM,A,2.5\nµM,B,750".encode("cp1252"),
    "own column": "species,Km,Km unit,concentration,concentrationUnit\nA,1,nM,2.5,mM\nB,1,nM,750,uM",
    "column of another name": "species,concentration,Einheit\nA,2.5,mM\nB,750,uM",
    "column with no name": "species,concentration\nA,2.5,mM\nB,750,uM",
    "row": "species,concentration\n,[mM]\nA,2.5\nB,0.75",
    "cells": "species;concentration\nA;2,5 mM\nB;7,5e2uM",
    "said twice": "species,concentration (mM),unit,subunit\nA,2.5,mmol/L,x\nB,0.75,,y",
    "workbook": workbook([["species", "concentration"], ["A", 2.5, "mM"], ["B", 750, "uM"]]),
    "sbtab": f"{QUANTITIES}\n!ID\t!QuantityType\t!Compound:SBML:species:id\t!Mean\t!Unit\n% measured\n"
    "a\tconcentration\tA\t2.5\tmM\nk\tMichaelis constant\tA\t9\tmM\nb\t\uff23oncentration\tB\t750\tuM",
    "sbtab with attributes": f"{QUANTITIES} Unit='mM' QuantityType='concentration'\n!Compound,!Value\nA,2.5\nB,0.75",
    "sbtab compounds": "!!!SBtab Document='d'\n!!SBtab TableType='Reaction'\n!ID\t!Name\nR\tr\n\n"
    "!!SBtab\tTableType='Compound'\n!ID\t!InitialConcentration\t!Unit\nA\t2.5\tmM\nB\t0.75\tmM\nC\t\t",
    "sbtab short names": "!!SBtab TableType='Compound'\n!ID\t!SBML:species:id\natp\tA\n"
    f"{QUANTITIES}\n!SBO:Identifiers:obo.sbo\t!Compound\t!Value\t!Unit\t!Scale\n"
    f"SBO:0000196\tatp\t2.5\tmM\tlin\nSBO:0000196\tB\t{math.log(0.75)}\tmM\tln",
    "sbtab logarithms": f"{QUANTITIES}\n!Compound\t!SBO:concentration [mM:Log10]:Std"
    f"\t!SBO:concentration [mM:Log10]:Median\nA\t1\t{math.log10(2.5)}\nB\t1\t{math.log10(0.75)}",
    "sbtab sheets": workbook(
        [["!!SBtab TableType='Compound'"], ["!ID", "!SBML:species:id"], ["atp", "A"]],
        [[f"{QUANTITIES} Unit='mM'"], ["!Compound", "!Concentration:Mean"], ["atp", 2.5], ["B", 0.75]],
    ),
}


@pytest.mark.parametrize("form", WITH_UNITS)
def test_units_wherever_they_stand(form):
    assert molar(WITH_UNITS[form]) == pytest.approx({"A": 2.5e-3, "B": 0.75e-3}, rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "reaction,kf (1/min),kr [1/(mM*s)]\nR,2,3",
        "reaction,kf,unit,kr,unit\nR,2,1/min,3,1/(mM*s)",
        "reaction,unit of kr,kf_per_min,kr\nR,1/(mM*s),2,3",
        f"{QUANTITIES}\n!QuantityType\t!Reaction\t!Value\t!Unit\nreverse rate constant\tR\t3\t1/(mM*s)\n"
        "equilibrium constant\tR\t5\tdimensionless\nforward rate constant\tR\t2\t1/min",
        "!!SBtab TableType='Reaction'\n!ID\t!kf\t!kf:Unit\t!kr [1/(mM*s)]\nR\t2\t1/min\t3",
    ],
)
def test_each_constant_has_its_own_unit(text):
    (entry,) = read_rate_constants(File("k.csv", text.encode())).entries
    assert (entry.name, entry.values, [unit.text.replace("per_", "1/") for unit in entry.units]) == (
        "R",
        (2, 3),
        ["1/min", "1/(mM*s)"],
    )


SBTAB = f"{QUANTITIES}\n!QuantityType\t!Compound\t!Value\t!Scale\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("species,concentration (a.u.)\nA,1", "row 2: 'a.u.' is not a known unit"),
        ("species,concentration,unit\nA,1,MM", "row 2: 'MM' is not a known unit"),
        ("species,concentration,unit\nA,1,mM\nB,2,", "row 3: concentration has no unit"),
        ("species,concentration (mM),unit\nA,1,uM", "row 2: concentration has two units, mM and uM"),
        ("unit,Units,species,concentration\nmM,uM,A,1", "several columns"),
        (f"{SBTAB}Michaelis constant\tA\t1", "gives no concentration of a species. Its quantities are: Michaelis"),
        (f"{SBTAB}concentration\t\t1", "row 3: the row names no species"),
        (f"{SBTAB}concentration\tA\t1\nconcentration\tA\t2", "row 4: duplicate concentration for A"),
        (f"{SBTAB}concentration\tA\t1\tlog", "row 3: the scale 'log' is not known"),
        (f"{SBTAB}concentration\tA\t400\tlog10", "row 3: concentration is too large"),
    ],
)
def test_doubtful_units_and_quantities_are_refused(text, cause):
    with pytest.raises(InputError, match=rf"c\.csv.*{cause}"):
        molar(text)


@pytest.mark.parametrize(("title", "unit"), [("All in µM.", "µM"), ("Pools (M)", "M"), ("By M. Menten", None)])
def test_a_unit_in_a_title_is_pointed_out(title, unit):
    warnings = read_initial(File("c.csv", f"{title}\nspecies,concentration\nA,1".encode())).warnings
    assert [warning.split(", but")[0] for warning in warnings] == ([f"c.csv, row 1 mentions {unit}"] if unit else [])


@pytest.mark.parametrize(("saved", "calculated", "read"), [("2.5", True, 2.5), ("0", True, 0), ("0", False, None)])
def test_a_formula_counts_only_with_a_calculated_value(saved, calculated, read):
    source = zipfile.ZipFile(io.BytesIO(workbook([["species", "concentration"], ["A", "=5/2"]])))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as book:
        for name in source.namelist():
            text = re.sub("<v ?/>|<v></v>", f"<v>{saved}</v>", source.read(name).decode())
            book.writestr(name, text.replace(' fullCalcOnLoad="1"', "") if calculated else text)
    if read is None:
        with pytest.raises(InputError, match="formula with no saved value"):
            read_initial(File("c.xlsx", stream.getvalue()))
    else:
        assert read_initial(File("c.xlsx", stream.getvalue())).entries[0].values == (read,)


def test_series_and_data_frames(solved):
    pandas = pytest.importorskip("pandas")
    text = "species A = 1; species B = 0; R: A -> B | A"
    constants = pandas.DataFrame({"kf": [3], "kr": [1]}, index=["R"])
    frame = pandas.DataFrame({"species": ["A", "B"], "concentration": [3, 1000], "unit": ["mM", "uM"]})
    for initial in pandas.Series({"A": 3, "B": 1}), frame:
        assert solved(text, rate_constants=constants, initial=initial).concentrations == pytest.approx({"A": 1, "B": 3})


def test_published_tables(data):
    folder = data / "ecoli-measured"
    assert molar((folder / "bennett_2009.csv").read_bytes())["3pg_c"] == 0.00154
    with pytest.raises(InputError, match=r"gives no kf or kr of a reaction.*Michaelis constant"):
        read_rate_constants(File("noor", (folder / "noor_2016.sbtab.tsv").read_bytes()))
