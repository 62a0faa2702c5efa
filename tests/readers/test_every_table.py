"""Every way to write a table, against every kind of table.

A variation is a template. KEY, ONE and TWO stand for the title and the names of the rows, and what is in «» is
repeated for each quantity of the kind, with Q for its title. UNIT is a unit of the kind, and MILLI a thousandth of it.
"""

import csv
import gzip
import io
import math
import re
from collections.abc import Callable
from typing import NamedTuple

import openpyxl
import pandas
import pytest

from steadystate import InputError
from steadystate.network.identifiers import Names
from steadystate.network.units import parse_unit
from steadystate.readers.files import File
from steadystate.readers.tables.kinds.conditions import read_conditions
from steadystate.readers.tables.kinds.measurements import measurements_from
from steadystate.readers.tables.kinds.values import read_initial, read_rate_constants


def entries(read):
    def values(source):
        table = read(source)
        cells = [(e.name, v, u) for e in table.entries for v, u in zip(e.values, e.units or [None] * 2)]
        return cells, table.warnings

    return values


def conditions(source):
    table = read_conditions(source, Names({"a", "b"}, "parameter"))
    cells = [(row.name, value) for row in table.rows() for value in row.values.values()]
    units = table.units or [None] * len(cells)
    return [(*cell, unit) for cell, unit in zip(cells, units) if not math.isnan(cell[1])], table.warnings


def measurements(role):
    def values(source):
        table = measurements_from(source, role)
        return [(row.reaction or row.species, row.value, row.unit) for row in table.rows], table.warnings

    return values


class Kind(NamedTuple):
    read: Callable
    key: str
    quantities: tuple[str, ...]
    unit: str
    milli: str
    signed: bool = False

    def text(self, template):
        text = re.sub(
            "«(.*?)»", lambda part: "".join(part[1].replace("Q", title) for title in self.quantities), template
        )
        words = {"KEY": self.key, "ONE": "one", "TWO": "two", "UNIT": self.unit, "MILLI": self.milli}
        return re.sub("|".join(words), lambda word: words[word[0]], text)

    def cells(self, template):
        """The rows of a template that is separated by commas, with numbers as numbers."""
        rows = csv.reader(io.StringIO(self.text(template)))
        return [[float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell or None for cell in row] for row in rows]

    def source(self, variation):
        if isinstance(variation, str):
            return File("t.csv", self.text(variation).encode())
        made = variation(self)
        return File("t.csv", made) if isinstance(made, bytes) else made


KINDS = {
    "initial": Kind(entries(read_initial), "species", ("concentration",), "mM", "uM"),
    "rate constants": Kind(entries(read_rate_constants), "reaction", ("kf", "kr"), "1/(mM*s)", "1/(M*s)"),
    "one condition": Kind(conditions, "condition", ("a",), "mM/s", "µM/s", signed=True),
    "conditions": Kind(conditions, "condition", ("a", "b"), "mM", "uM", signed=True),
    "fluxes": Kind(measurements("fluxes"), "reaction", ("flux",), "mmol/gDW/h", "umol/gDW/h", signed=True),
    "concentrations": Kind(measurements("concentrations"), "species", ("concentration",), "mM", "µM"),
    "energies": Kind(measurements("energies"), "reaction", ("dG0",), "kcal/mol", "cal/mol", signed=True),
    "constants": Kind(measurements("constants"), "reaction", ("kcat", "kapp"), "1/ms", "1/s"),
}


@pytest.fixture(params=KINDS)
def kind(request):
    return KINDS[request.param]


def workbook(*templates, titles=()):
    def make(kind):
        book, stream = openpyxl.Workbook(), io.BytesIO()
        book.remove(book.active)
        for k, template in enumerate(templates):
            sheet = book.create_sheet(kind.text(titles[k]).replace("/", "∕").replace("*", "·") if titles else None)
            for row in kind.cells(template):
                sheet.append(row)
        book.save(stream)
        return stream.getvalue()

    return make


def frame(kind, template=None):
    header, *rows = kind.cells(template or CLEAN)
    return pandas.DataFrame(rows, columns=header)


def indexed(kind):
    return frame(kind).set_index(kind.key).rename_axis(None)


CLEAN = "KEY«,Q»\nONE«,1.5»\nTWO«,1200»\n"
LAYOUTS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": "KEY«   Q»\nONE« 1.5»\nTWO«  1200»\n",
    "padded": " KEY «, Q »\n ONE «, 1.5 »\nTWO«,\u00a01200»\n",
    "all quoted": '"KEY"«,"Q"»\n"ONE"«,"1.5"»\n"TWO"«,"1200"»\n',
    "key last": "«Q,»KEY\n«1.5,»ONE\n«1200,»TWO\n",
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r").rstrip(),
    "cr twice": CLEAN.replace("\n", "\r\r\n"),
    "bom": "\ufeff" + CLEAN,
    "utf-16": lambda kind: kind.text(CLEAN).encode("utf-16"),
    "packed": lambda kind: gzip.compress(kind.text(CLEAN).encode()),
    "title": "Values of« Q» by KEY, run 3; draft\n\n" + CLEAN,
    "long preamble": "Some remark\n" * 120 + CLEAN,
    "legend above": "«Q,»what they mean\n\n" + CLEAN,
    "empty rows": "\n\nKEY«,Q»,,\n,,\nONE«,1.5»,,\n\nTWO«,1200»\n,,\n",
    "comments": "# KEY«,Q»\nKEY«,Q»\n# checked, twice, by hand, today\nONE«,1.5»\n#three«,7»\nTWO«,1200»\n# end\n",
    "header behind #": "# " + CLEAN,
    "header repeated": "KEY«,Q»\nONE«,1.5»\nKEY«,Q»\nTWO«,1200»\n",
    "note beside": "KEY«,Q»,,\nONE«,1.5»,,check this\nTWO«,1200»,,\n",
    "numbered rows": "#,KEY«,Q»\n1,ONE«,1.5»\n2,TWO«,1200»\n",
    "pandas with its index": lambda kind: frame(kind).to_csv().encode(),
    "pandas with names as its index": lambda kind: indexed(kind).to_csv().encode(),
    "pandas read and written again": "Unnamed: 0«,Q»\nONE«,1.5»\nTWO«,1200»\n",
    "pandas after reset_index": lambda kind: indexed(kind).reset_index().to_csv().encode(),
    "R write.csv": '"","KEY"«,"Q"»\n"1","ONE"«,1.5»\n"2","TWO"«,1200»\n',
    "R write.csv with row names": '""«,"Q"»\n"ONE"«,1.5»\n"TWO"«,1200»\n',
    "R write.csv2": '""«;"Q"»\n"ONE"«;1,5»\n"TWO"«;1200»\n',
    "R write.table": '"KEY"« "Q"»\n"1" "ONE"« 1.5»\n"2" "TWO"« 1200»\n',
    "R write.table with row names": lambda kind: (
        kind.text('«"Q" »\n"ONE"« 1.5»\n"TWO"« 1200»\n').replace(" \n", "\n").encode()
    ),
    "R write.table with tabs": lambda kind: kind.text("«\tQ»\nONE«\t1.5»\nTWO«\t1200»\n")[1:].encode(),
    "data frame": frame,
    "data frame with names as its index": indexed,
    "workbook": workbook("Title\n\n,KEY«,Q»\n,ONE«,1.5»\n,#three«,7»\n\n,TWO«,1200»"),
    "workbook from pandas": workbook("«,Q»\nONE«,1.5»\nTWO«,1200»"),
    "workbook with a note": workbook("KEY«,Q»\nONE«,1.5»,,check this\nTWO«,1200»,and this"),
    "workbook with a legend beside": workbook("KEY«,Q»,«,Q»\nONE«,1.5»,«,its meaning»\nTWO«,1200»\n«,»,,more of it"),
    "workbook with a sheet of notes": workbook("Columns:\nKEY,the name\n«Q,»the values", CLEAN),
    "decimal commas": "KEY«;Q»\nONE«;1,5»\nTWO«;1200»\n",
    "quoted decimal commas": 'KEY«,Q»\nONE«,"1,5"»\nTWO«,1200»\n',
    "grouping": "KEY«;Q»\nONE«;1,5»\nTWO«;1.200,0»\n",
    "grouping by a narrow space": "KEY«;Q»\nONE«;1,5»\nTWO«;1\u202f200»\n",
    "exponents": "KEY«,Q»\nONE«,15E–1»\nTWO«,+1.2e+03»\n",
    "powers of ten": "KEY«,Q»\nONE«,15×10⁻¹»\nTWO«,1.2 x 10^3»\n",
    "row of no units": "KEY«,Q»\n«,-»\nONE«,1.5»\nTWO«,1200»\n",
    "no units": "KEY«,Q (-)»\nONE«,1.5»\nTWO«,1200»\n",
}
UNITS = {
    "round brackets": "KEY«,Q (UNIT)»\nONE«,1.5»\nTWO«,1200»\n",
    "square brackets": "KEY«,Q [MILLI]»\nONE«,1500»\nTWO«,1.2e6»\n",
    "in": "KEY«,Q in UNIT»\nONE«,1.5»\nTWO«,1200»\n",
    "suffix": "KEY«,Q_UNIT»\nONE«,1.5»\nTWO«,1200»\n",
    "dash": "KEY«,Q - UNIT»\nONE«,1.5»\nTWO«,1200»\n",
    "raised factor": "KEY«,Q (10³ MILLI)»\nONE«,1.5»\nTWO«,1200»\n",
    "raised negative factor": "KEY«,Q (×10⁻³ UNIT)»\nONE«,1500»\nTWO«,1.2e6»\n",
    "general column": "Units,KEY«,Q»\nUNIT,ONE«,1.5»\nMILLI,TWO«,1.2e6»\n",
    "own columns": "KEY«,Q_unit»«,Q»\nONE«,UNIT»«,1.5»\nTWO«,MILLI»«,1.2e6»\n",
    "next column": "KEY«,Q,»\nONE«,1.5,UNIT»\nTWO«,1.2e6,MILLI»\n",
    "next column in another language": "KEY«,Q,Einheit»\nONE«,1.5,UNIT»\nTWO«,1.2e6,MILLI»\n",
    "next column of a workbook": workbook("KEY«,Q,»\nONE«,1.5,UNIT»\nTWO«,1200000,MILLI»"),
    "next column with a factor": "KEY«,Q,»\nONE«,1.5,10³ MILLI»\nTWO«,1200,1e3 MILLI»\n",
    "row": "KEY«,Q»\n«,[UNIT]»\nONE«,1.5»\nTWO«,1200»\n",
    "cells": "KEY«;Q»\nONE«;1,5 UNIT»\nTWO«;1,2×10⁶ MILLI»\n",
    "data frame": lambda kind: frame(kind, "KEY«,Q (UNIT)»\nONE«,1.5»\nTWO«,1200»"),
}
WARNINGS = {
    "unit in a title": ("All values in UNIT\n" + CLEAN, "row 1 mentions UNIT"),
    "unit in a comment": (CLEAN + "# measured (UNIT)\n", "row 4 mentions UNIT"),
    "unit in a note": (workbook("KEY«,Q»\nONE«,1.5»,,all in UNIT\nTWO«,1200»"), "row 2 mentions UNIT"),
    "legend below": (workbook(CLEAN + "\nLegend:\nONE,the first\n"), "row 5 and all below it"),
    "source below": (CLEAN + "\nSource: our own data\n", "row 5 and all below it"),
    "numbers without a title": (
        workbook("KEY«,Q»\nONE«,1.5»,,7\nTWO«,1200»"),
        "hold numbers, but were not used: column",
    ),
    "numbers in another sheet": (workbook(CLEAN, "x,y\n1,2", titles=["data", "raw"]), "no such table: raw"),
    "note below": (workbook(CLEAN + "Note: measured twice"), "row 4 and all below it"),
    "sheet of notes with a header": (workbook("KEY«,Q»\nthe name«,a value»", CLEAN), "no numbers under its header"),
    "unit of several words": ("Values in kcal per mol.\n" + CLEAN, "mentions kcal per mol,"),
    "code page": (lambda kind: kind.text("Größen\n" + CLEAN).encode("cp1252"), "Windows-1252"),
}
REFUSALS = {
    "text": (CLEAN.replace("1200", "high"), "row 3: .* = 'high' is not a number"),
    "range": (CLEAN.replace("1200", "1–2"), "row 3: .* is not a number"),
    "bound": (CLEAN.replace("1200", "<5"), "row 3: .* is not a number"),
    "raised digit": (CLEAN.replace("1200", "2³"), "row 3: .* is not a number"),
    "fraction": (CLEAN.replace("1200", "1½ UNIT"), "row 3: .* is not a number"),
    "error of a spreadsheet": ("«Q,»KEY\n«1.5,»ONE\n«#DIV/0!,»TWO\n", "row 3: .* is not a number"),
    "formula": (workbook(CLEAN.replace("1200", "=1+1")), "row 3: .* formula with no saved value"),
    "comma or thousands": (CLEAN.replace("1200", '"1,200"'), "row 3: .* 1,200 is ambiguous"),
    "point among commas": ("KEY«;Q»\nONE«;1,5»\nTWO«;1.200»\n", "row 3: .* 1.200 is ambiguous"),
    "decimal commas between commas": ("KEY«,Q»\nONE«,1,5»\nTWO«,2,5»\n", "row 2 is ambiguous"),
    "duplicate column": ("KEY«,Q,Q»\nONE«,1,2»\n", "duplicate column"),
    "unknown unit": ("KEY«,Q (a.u.)»\nONE«,1.5»\n", "'a.u.' is not a known unit"),
    "flattened power": ("KEY«,Q (103 UNIT)»\nONE«,1.5»\n", "'103 .*' is not a known unit"),
    "two units": ("KEY«,Q (UNIT)»\nONE«,1.5 MILLI»\n", "row 2: .* has two units"),
    "no rows": ("KEY«,Q»\n", "has a header, but no rows"),
    "no header": ("ONE«,1.5»\nTWO«,1200»\n", "has no header row"),
    "json": ('{"ONE": 1.5}', "is JSON"),
}


def expected(kind, first=1.5, second=1200):
    pairs = ("one", first), ("two", second)
    return [(name, pytest.approx(value, rel=1e-12)) for name, value in pairs for _ in kind.quantities]


@pytest.mark.parametrize("variation", LAYOUTS)
def test_layouts_and_numbers(kind, variation):
    cells, warnings = kind.read(kind.source(LAYOUTS[variation]))
    assert (cells, list(warnings)) == ([(*cell, None) for cell in expected(kind)], [])


@pytest.mark.parametrize("variation", UNITS)
def test_units(kind, variation):
    cells, warnings = kind.read(kind.source(UNITS[variation]))
    own = parse_unit(kind.unit)
    assert all(unit.measures(own.powers) for _, _, unit in cells) and not warnings
    assert [(name, value * float(unit.size / own.size)) for name, value, unit in cells] == expected(kind)


@pytest.mark.parametrize("variation", WARNINGS)
def test_what_is_not_read_is_named(kind, variation):
    template, words = WARNINGS[variation]
    cells, (warning,) = kind.read(kind.source(template))
    assert cells == [(*cell, None) for cell in expected(kind)] and kind.text(words) in warning


@pytest.mark.parametrize("variation", REFUSALS)
def test_refusals_name_file_and_cause(kind, variation):
    template, cause = REFUSALS[variation]
    with pytest.raises(InputError, match=rf"t\.csv.*{cause}"):
        kind.read(kind.source(template))


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "#N/A", "NaN", "<NA>", "n.d.", "null", "None", "-", "–", "—", "--"])
@pytest.mark.parametrize("form", [str, workbook])
def test_missing_values(kind, mark, form):
    source = kind.source(form(f"«Q,»KEY\n«1.5,»ONE\n«{mark},»gap\n«1200,»TWO\n"))
    if kind is KINDS["rate constants"]:
        with pytest.raises(InputError, match="row 3: kf is empty"):
            kind.read(source)
    else:
        cells, warnings = kind.read(source)
        assert [cell[:2] for cell in cells] == expected(kind)
        assert kind.read is conditions or "no value: gap" in warnings[0]


@pytest.mark.parametrize("minus", "-−–—‐‑‒－")
def test_a_minus_sign_in_any_form(kind, minus):
    source = kind.source(CLEAN.replace("1.5", f"{minus}1.5"))
    if kind.signed:
        assert [cell[:2] for cell in kind.read(source)[0]] == expected(kind, first=-1.5)
    else:
        with pytest.raises(InputError, match=r"row 2: .* is negative"):
            kind.read(source)


@pytest.mark.parametrize(
    ("separator", "other", "is_doubtful"),
    [(";", "750", True), ("\t", "750", True), (";", "0.5", False), (",", "750", False)],
)
def test_a_point_that_may_separate_thousands(kind, separator, other, is_doubtful):
    cells, warnings = kind.read(kind.source(f"KEY«,Q»\nONE«,1.200»\nTWO«,{other}»\n".replace(",", separator)))
    assert [cell[:2] for cell in cells] == expected(kind, 1.2, float(other))
    assert ["= 1.200 was read with a decimal point" in warning for warning in warnings] == [True] * is_doubtful


@pytest.mark.parametrize("form", [str, workbook])
@pytest.mark.parametrize("cell", ["7", "7 UNIT"])
def test_a_column_of_numbers_is_used_or_named(kind, form, cell):
    source = kind.source(form(f"KEY«,Q»,other\nONE«,1.5»,{cell}\nTWO«,1200»,\n"))
    if kind.read is conditions:
        with pytest.raises(InputError, match="no parameter 'other'"):
            kind.read(source)
    else:
        cells, warnings = kind.read(source)
        assert cells == [(*cell, None) for cell in expected(kind)] and "were not used: other." in warnings[0]
