"""Control coefficients against closed forms and central differences."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import GROWTH, as_model, invoke, random_network, rows

import steadystate
from steadystate import InputError, OutputError
from steadystate.network.model import Event
from steadystate.network.scope import InitialScope
from steadystate.network.written_laws import with_written_laws

DECAY = "species A = 1; k = 2; d = 4; In: -> A | k; Out: A -> | d*A"


def chain(length, seed=0):
    """X0 ⇌ S1 ⇌ … ⇌ Xn with held ends, and the share of each step in its resistance (Heinrich and Rapoport)."""
    forward, reverse = np.random.default_rng(seed).uniform(0.9, 1.1, (2, length))
    species = [
        f"species S{i} = {5 if i == 0 else 0.1}{' boundary' if i in (0, length) else ''}" for i in range(length + 1)
    ]
    steps = [f"R{i}: S{i} -> S{i + 1} | {forward[i]}*S{i} - {reverse[i]}*S{i + 1}" for i in range(length)]
    resistances = np.cumprod(np.r_[1, (reverse / forward)[:-1]]) / forward
    return ";".join(species + steps), resistances / resistances.sum()


def assert_responses_agree(model, names=None, **options):
    found = steadystate.control(model, **options)
    assert found.defined, found.message
    initial = InitialScope(with_written_laws(found.state.model))
    matrices = {"flux_response": "fluxes", "concentration_response": "concentrations", "value_response": "values"}
    for name in names or next(found.matrices[kind].to for kind in matrices if kind in found.matrices):
        value = initial.value(name)
        low, high = (value * (1 - 1e-5), value * (1 + 1e-5)) if value else (0, 1e-6)
        below, above = (steadystate.solve(model, set={name: end}, **options) for end in (low, high))
        for kind in matrices.keys() & found.matrices.keys():
            matrix, field = found.matrices[kind], matrices[kind]
            expected = [(getattr(above, field)[of] - getattr(below, field)[of]) / (high - low) for of in matrix.of]
            assert matrix.unscaled[:, matrix.to.index(name)] == pytest.approx(expected, rel=1e-4, abs=1e-6), name
    assert max(found.summation or 0, found.connectivity or 0) < 1e-9
    return found


@pytest.mark.parametrize("length", [4, 150])
def test_linear_chain(file, length):
    text, shares = chain(length)
    state = steadystate.solve(file(text))
    whole = steadystate.control(state)
    assert whole.flux_control.scaled == pytest.approx(np.tile(shares, (length, 1)))
    assert whole.concentration_control.scaled.sum(axis=1) == pytest.approx(0, abs=1e-10)
    assert max(whole.summation, whole.connectivity) < 1e-10
    assert steadystate.control(state, of="R1").flux_control.scaled[0] == pytest.approx(shares)
    assert steadystate.control(state, to="R1").flux_control.scaled[:, 0] == pytest.approx(shares[1])


def test_elasticities_are_by_concentration(file):
    text = """compartment c = 3; species X = 2 in c boundary substance; species S = 1 in c substance
              In: -> S | X^2; Out: S -> | 108*(S/c)/(1 + S/c)"""
    found = steadystate.control(file(text)).elasticity
    assert found.of == ("In", "Out") and found.to == ("X", "S")
    assert found.scaled == pytest.approx(np.array([[2, 0], [0, 2 / 3]]))
    assert found.unscaled == pytest.approx(np.array([[36, 0], [0, 48]]))


@pytest.mark.parametrize(
    "text",
    [
        # Through initial assignments, a volume and a total.
        """compartment c = 2; species A = 3 in c amount; species B = 1 in c; a = 2; b = 1; b(0) = 3*a; B(0) = a*A
           R: A -> B | c*(a*A^2 - b*B/(1 + B)); w = 0; w := A*b""",
        # The law itself changes with a and b.
        "x = 1; y = 3; a = 2; b = 0.7; x' = a*(y - x^2); y' = -b*(y - x^2)",
        "species A = 1; species B = 0; R: n A -> B | A^2 - B",
        # A reaction that has stopped, and one whose rate another formula reads.
        DECAY + "; z = 0; species B = 0; Side: A -> B | z*A; Loss: B -> | B; q = 0; q' = Out - 2*q",
        "species A = 1; species B = 0; n = 2; R: -> A | 1/(1 + B^n); S: A -> | A; T: B -> | B",
        "species A = 1; k = 2; tau = 3; In: -> A | k*(1 - exp(-time/tau)); Out: A -> | A^2",
    ],
)
def test_responses(file, text):
    assert_responses_agree(steadystate.load(file(text)))


@pytest.mark.parametrize("seed", range(3))
def test_log_scale_agrees_with_differences_and_written_laws(seed):
    model = as_model(*random_network(seed, species=6, reactions=7))
    species = {
        name: replace(item, compartment="c", held=seed == 1 and name == "S0") for name, item in model.species.items()
    }
    model = replace(model, species=species, compartments={"c": 2.0})
    options = {"knock_out": "R0"} if seed == 2 else {}
    table = assert_responses_agree(model, ["R1.kf", "R2.kr", "S0", "S3", "c"], strategy="continuation", **options)
    written = steadystate.control(with_written_laws(model), **options)
    for kind in "flux_control", "concentration_control", "elasticity":
        for field in "scaled", "unscaled":
            ours, theirs = (getattr(found.matrices[kind], field) for found in (table, written))
            if kind == "elasticity" and options:  # In a table, the constants of a stopped reaction can start it.
                ours, theirs = ours[1:], theirs[1:]
            assert ours == pytest.approx(theirs, rel=1e-6, abs=1e-8, nan_ok=True)


def test_a_slow_leak_beneath_a_fast_exchange(file):
    text = "species A = 1; species B = 1; In: -> A | 1e-9; F: A -> B | 1e9*(A - B); Out: B -> | 1e-9*B^2"
    found = steadystate.control(file(text))
    assert found.concentration_control.scaled == pytest.approx(np.array([[0.5, 0, -0.5]] * 2), abs=1e-9)
    assert np.isnan(found.flux_control["F", "In"])  # The flux is lost in the rounding of its law.


def test_a_zero_has_only_unscaled_values(file):
    found = steadystate.control(file(DECAY), set={"k": 0})
    assert np.isnan(found.concentration_response["A", "k"])
    assert found.concentration_response.unscaled[0, 0] == pytest.approx(1 / 4)


def test_fast_reactions_and_algebraic_rules(file):
    model = steadystate.load(file(DECAY + "; species B = 0; K = 3; u = 1; F: A -> B | K*A - B; Loss: B -> | u*B"))
    fast = replace(model, reactions={**model.reactions, "F": replace(model.reactions["F"], fast=True)})
    found = assert_responses_agree(fast, ["k", "d", "K"])
    assert found.flux_control["F", "Loss"] == pytest.approx(4 / 7) and found.flux_control["In", "F"] == 0
    rule = ("minus", ("times", "u", "u"), ("plus", "A", "K"))
    ruled = replace(model, algebraic_equations=(rule,), algebraic_rules=1, not_constant=frozenset("u"))
    assert_responses_agree(ruled, ["k", "d", "K"])


def with_event(model, **assignments):
    return replace(model, events=("e",), event_rules={"e": Event(("lt", 1.0, ("time",)), assignments)})


def test_events(file):
    model = steadystate.load(file(DECAY + "; late = 5"))
    found = assert_responses_agree(with_event(model, k=("times", 2.0, "late"), A=7.0))
    assert [found.concentration_response["A", name] for name in ("k", "late")] == pytest.approx([0, 1])
    remembering = steadystate.control(with_event(model, k="A"))
    assert remembering.concentration_control["A", "Out"] == pytest.approx(-1)
    assert np.isnan(remembering.concentration_response["A", "d"]) and "an event sets k" in remembering.warnings[-1]


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        ("species A = 1; flag = 1; In: -> A | piecewise(2, flag == 1, 3); Out: A -> | A", "flag", "a step"),
        ("x = 1; y = 2; a = 2; b = 2; x' = y - a*x; y' = b*x - y", "a", "breaks a conservation law"),
        (
            "species A = 1; species B = 0; k = 1; R: A -> B | A - B; In: -> A | k*piecewise(1, time < 2, 0)",
            "k",
            "way there",
        ),
    ],
)
def test_a_response_that_does_not_exist(file, text, name, reason):
    found = steadystate.control(file(text), to=name)
    assert all(np.isnan(entry.unscaled) for entry in found.entries()) and reason in found.warnings[-1]


def test_what_accumulates_has_no_coefficients(file):
    found = steadystate.control(file(DECAY + "; species P = 0; Make: A -> P | 4*A"), accumulate=True)
    assert found.flux_control["Make", "Out"] == pytest.approx(-0.5)
    assert np.isnan(found.concentration_control.unscaled[1]).all()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("species A = 1; species B = 0; species C = 0; R: A -> B | A; S: A -> C | A", "continuum"),
        ("species A = 3; In: -> A | 2*A; Out: A -> | A^2 + 1", "singular"),
        ("species A = 3; In: -> A | 1; Out: A -> | max(A, 2*A - 1)", "not smooth"),
        (GROWTH, "grows without bound"),
    ],
)
def test_no_coefficients(file, tmp_path, text, reason):
    done = invoke("control", file(text))
    assert (done.exit_code, done.stdout) == (1, "") and reason in done.stderr
    with pytest.raises(OutputError, match=reason):
        steadystate.write(steadystate.control(file(text)), tmp_path / "control.csv")


def test_names(file):
    path = file(DECAY + "; w = 0; w := 2*A")
    for question, complaint in (
        ({"of": "k"}, "no reaction"),
        ({"to": "w"}, "assignment rule"),
        ({"to": [1]}, "identifiers"),
    ):
        with pytest.raises(InputError, match=complaint):
            steadystate.control(path, **question)
    with pytest.raises(InputError, match="solved already"):
        steadystate.control(steadystate.solve(path), set={"k": 1})


def test_formats(file, here):
    path = file(DECAY)
    done = invoke("control", path, "--of=A", "--to=Out", "--to=k", "--plot=c.png", "--report=c.html")
    assert [list(row.values()) for row in rows(done.stdout)] == [
        ["concentration_control", "A", "Out", "-1.0", "-0.25"],
        ["concentration_response", "A", "k", "1.0", "0.25"],
    ]
    assert (here / "c.png").read_bytes().startswith(b"\x89PNG") and "Summation" in (here / "c.html").read_text("utf-8")
    assert "concentration control of" in invoke("control", path, "--format=table").stdout
    found = steadystate.control(path)
    for suffix in "npz", "mat", "json", "xlsx":
        steadystate.write(found, f"c.{suffix}")
    with np.load("c.npz") as stored:
        assert stored["flux_control"].tolist() == [[1, 0], [1, 0]] and stored["flux_control_to"].tolist() == [
            "In",
            "Out",
        ]
    assert len(json.loads((here / "c.json").read_text())["coefficients"]) == len(list(found.entries()))
    assert invoke("control", path, "-o", path).exit_code == 2


def test_a_loaded_model_is_compiled_once(file, compilations):
    model = steadystate.load(file("species A = 1; species S = 1 boundary; k = 2; In: -> A | k*S; Out: A -> | A^2"))
    for k, S, factor in (2, 2, 1), (1, 9, 4), (4, 1, 0.5):
        found = steadystate.control(model, "A", ["k", "S"], set={"k": k, "S": S}, scale={"S": factor})
        A = (k * S * factor) ** 0.5
        assert found.concentration_response.unscaled[0] == pytest.approx([A / 2 / k, A / 2 / S])
    assert len(compilations) == 2  # For the solve, and for the derivatives.
    assert steadystate.control(model, "A", "k").concentration_response.unscaled[0] == pytest.approx([2**-1.5])


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ("at time > 9: k = k*fold", [1, 1]),
        ("at time > 9: k = k*fold; at time > 20: k = k*fold*fold", [1, 3]),
        ("r := k*fold; at time > 9: k = r, fold = 2*k; at time > 20: k = k*fold", [2, 1]),
        ("at time > 9: k = x; at time > 20: k = k*fold", [np.nan] * 2),
        ("at time > 9: k = k*fold; at time > 9: k = k + 2", [np.nan] * 2),
    ],
)
def test_events_that_build_on_a_value(events, expected):
    found = steadystate.control(f"J1: -> x; k\nJ2: x -> ; x/2\nk = 1; x = 0; fold = 3\n{events}\n", "x", ["k", "fold"])
    assert found.concentration_response.scaled[0] == pytest.approx(expected, nan_ok=True)


RADICAL = "; light = 0; Make: -> r | light; Pair: 2 r -> | r^2"


@pytest.mark.parametrize(
    ("part", "without"),
    [
        ("; species r = 0" + RADICAL, []),
        ("; species r = 0; Scavenge: A + r -> | A*r^2" + RADICAL, []),
        ("; species r = 0; light = 0; Make: -> r | light; Root: r -> | r^0.5", []),
        ("; species r = 1" + RADICAL, ["r"]),
        ("; species r = 1; species s = 2; light = 0; species L = 0; On: r -> s | L*r*A; Loss: L -> | L", ["r", "s"]),
    ],
)
def test_an_idle_part_that_is_singular(file, part, without):
    found = steadystate.control(file(DECAY + part))
    matrix = found.concentration_response
    assert [matrix["A", "k"], matrix["A", "d"], found.concentration_control["A", "Out"]] == pytest.approx([1, -1, -1])
    assert [name for name, row in zip(matrix.of, matrix.unscaled) if np.isnan(row).all()] == without
    by_light = dict(zip(matrix.of, matrix.unscaled[:, matrix.to.index("light")]))
    assert np.isnan(by_light["r"]) and np.isnan(by_light["A"]) == ("Scavenge" in part)  # r rises as the root of light.


def test_a_receptor_without_its_ligand(file):
    text = """species A = 1; species R = 3; species L = 0; species C = 0; k = 2
              In: -> A | k*R; Out: A -> | A^2; Bind: R + 2 L -> C | R*L^2"""
    found = steadystate.control(file(text), "A").concentration_response
    assert found["A", "k"] == pytest.approx(0.5) and np.isnan(found.unscaled[0, found.to.index("L")])


def test_what_reads_a_singular_part_has_no_coefficients(file):
    threshold = "; species r = 1; g = 1; Grow: -> r | g*r; Die: r -> | r + r^2; Eat: A -> | A*r"
    assert not steadystate.control(file(DECAY + threshold), "A").defined  # A has a kink at g = 1.


def test_an_output_on_a_kink_of_its_own(file):
    formulas = {
        "kink": "max(A, 0.5)",
        "step": "piecewise(1, A > 0.5, 2)",
        "vertex": "(A - 0.5)^2",
        "far": "max(A, 0.4)",
    }
    found = steadystate.control(file(DECAY), list(formulas), "k", observe=formulas)
    assert found.value_response.unscaled[:, 0] == pytest.approx([np.nan, np.nan, 0, 0.25], nan_ok=True)
    assert "no coefficients of kink, step" in found.warnings[-1]


def test_elasticities_to_parameters_and_to_ruled_species(file):
    text = """compartment c = 2; species P = 1 in c; species T = 0 in c substance; species D = 0 in c; K = 3; v = 8
              T := 2*P*c; D := 10 - T/c; In: -> P | 3; Out: P -> | v*(T/c)^2/(K + D)*P"""
    found = steadystate.control(file(text), "Out")
    D, elasticity = found.state.concentrations["D"], found.elasticity
    assert elasticity.to == ("P", "T", "D", "K", "v")
    assert elasticity.scaled[0] == pytest.approx([3 + (10 - D) / (3 + D), 2, -D / (3 + D), -3 / (3 + D), 1])
    assert steadystate.control(file(text), "Out", "T").elasticity["Out", "T"] == pytest.approx(2)


def test_control_along_a_scan(file, here):
    path = file("species X = 0; v = 0.5; In: -> X | v; Out: X -> | X/(1 + X)")  # X = v/(1 - v)
    done = invoke("control", path, "--of=X", "--to=In", "--vary=v=0.5,2,0.75", "--plot=c.png", "--report=c.html")
    table = [(row["v"], row["scaled"] and float(row["scaled"]), row["status"]) for row in rows(done.stdout)]
    assert table == [
        ("0.5", pytest.approx(2), "defined"),
        ("2.0", "", "unbounded"),
        ("0.75", pytest.approx(4), "defined"),
    ]
    assert done.exit_code == 1 and (here / "c.png").exists() and "X to In" in (here / "c.html").read_text("utf-8")
    (here / "c.csv").write_text("condition,scale:Out\nfast,2\nsame,\n")
    found = steadystate.control(path, "X", "v", conditions="c.csv")
    assert found.to_frame()[["condition", "scaled"]].to_numpy().tolist() == [
        ["fast", pytest.approx(4 / 3)],
        ["same", pytest.approx(2)],
    ]
    steadystate.write(found, "c.json")
    assert [point["condition"] for point in json.loads((here / "c.json").read_text())["points"]] == ["fast", "same"]
    assert "X to v" in invoke("control", path, "--conditions=c.csv", "--format=table").stdout
