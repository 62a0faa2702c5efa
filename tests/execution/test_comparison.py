import math

import pytest
from helpers import rows, run

import steadystate
from steadystate.writers.plots.comparison import performance_ratios


def test_dolan_more_ratios():
    costs = {("p", "a"): 10, ("p", "b"): 30, ("q", "a"): None, ("q", "b"): 5, ("r", "a"): None, ("r", "b"): None}
    table = [{"model": m, "method": s, "iterations": n or 1, "finished": n is not None} for (m, s), n in costs.items()]
    assert performance_ratios(table, "method", "iterations") == {"a": [1, math.inf, math.inf], "b": [3, 1, math.inf]}


def test_the_experiment_and_its_resumption(tmp_path):
    models = ["example:transport", "example:textbook"]
    assert run("compare", *models, "-o", tmp_path, "--eta-sweep", "--max-iter", 150).returncode == 0
    table = rows(tmp_path / "comparison.csv")
    assert len(table) == 2 * (6 + 2 * 4)
    for row in table:
        direct = steadystate.solve(
            f"example:{row['model']}", eta=float(row["eta"]), max_iter=150,
            **({} if row["method"] == "default" else {"method": row["method"], "paper": True}),
        )  # fmt: skip
        counts = direct.solver.iterations, direct.solver.evaluations
        assert (int(row["iterations"]), int(row["evaluations"]), int(row["mixed"])) == (
            *counts,
            counts[1] + 3 * counts[0],
        )
        assert float(row["imbalance"]) == pytest.approx(direct.imbalance)
        assert row["stop"] != "residual" or float(row["norm_h"]) <= 1e-6
    assert {row["stop"] for row in table} >= {"residual", "iterations", "verified"}
    for name in "profiles.png", "eta.png", "curves/textbook.png":
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")
    again = steadystate.compare([*models, "example:goldbeter_koshland"], tmp_path, max_iter=150)
    assert [row["reused"] for row in again] == [True] * 12 + [False] * 6
    assert "mass-action" in again[12]["cause"]
