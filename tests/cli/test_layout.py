"""No digit is cut, at any width."""

import random
from collections import Counter

import pytest
from helpers import CASES
from rich.cells import cell_len

import steadystate
from steadystate.cli.answer import result_table
from steadystate.cli.layout import Table, draw
from steadystate.cli.tables import inspection_table, scan_table
from steadystate.writers.tables.scan import shown


@pytest.mark.parametrize("seed", range(12))
def test_any_table_at_any_width(seed):
    generator = random.Random(seed)

    def text():
        return " ".join("".join(generator.choices("ABC漢_", k=generator.randint(1, 30))) for _ in range(2))

    count = generator.randint(1, 9)
    numbers = [
        [generator.uniform(-9, 9) * 10.0 ** generator.randint(-200, 200) for _ in range(count)] for _ in range(3)
    ]
    table = Table([text() for _ in range(count + 2)], [[text(), text(), *row] for row in numbers], numbers=count)
    wanted = Counter(f"{number:.6g}" for row in numbers for number in row)
    letters = Counter("".join([*table.titles, *(row[0] + row[1] for row in table.rows)]).replace(" ", ""))
    for width in range(1, 140):
        drawn = draw([table], width)
        assert Counter(drawn.split()) >= wanted
        assert Counter(drawn) >= letters
        assert all(cell_len(line) <= max(width, 2) or line in wanted for line in drawn.splitlines())


def test_each_number_stays_under_its_title_and_beside_its_key():
    table = Table(["k", *"abcdefgh"], [[f"k{i}", *(i + j / 7 for j in range(8))] for i in range(3)], numbers=8)
    wanted = {(row[0], title): f"{cell:.6g}" for row in table.rows for title, cell in zip(table.titles[1:], row[1:])}
    for width in range(13, 100):
        found, parts = {}, draw([table], width).split("\n\n")
        for part in parts:
            header, _, *lines = [line.split() for line in part.splitlines()[-5:]]
            found |= {(line[0], title): cell for line in lines for title, cell in zip(header[1:], line[1:])}
        assert found == wanted
        assert all(part.startswith("More columns") for part in parts[1:])
    assert draw([table], 12).startswith("Transposed")


def test_the_tables_of_the_commands():
    model = CASES / "nanomolar.xml"
    scan, found = steadystate.scan(model, "k", [1, 1.0000001, 2]).as_rows(), steadystate.inspect(model)
    names, result = shown(scan.rows), steadystate.solve(model, set={"k": 1})
    for width in range(5, 130):
        words = set(scan_table(scan, names, width).split())
        assert words >= {"1.0000001", *(f"{row.state[name]:.6g}" for row in scan.rows for name in names)}
        assert set(result_table(result, width).split()) >= {f"{c:.6g}" for c in result.concentrations.values()}
        assert set(inspection_table(found, width).split()) >= {f"{law.total:.6g}" for law in found.conservation_laws}
    assert f"Showing 1 of {len(result.species)} variables" in scan_table(scan, names[:1], 80)
