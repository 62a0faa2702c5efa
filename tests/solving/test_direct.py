"""`--strategy direct` from starts that are far from the state."""

import pytest

ENGINES = pytest.mark.parametrize("method", ["lmtr", "lmls"])


@ENGINES
@pytest.mark.parametrize("start", [1e-9, 1e9])
def test_power_laws_from_many_decades_away(solved, method, start):
    text = f"species A = {start}; species B = 1; a: -> A | 8; b: A -> B | A^3; c: B -> | 2*B^2"
    result = solved(text, strategy="direct", method=method)
    assert list(result.concentrations.values()) == pytest.approx([2, 2])


@ENGINES
def test_a_chain_that_empties_into_its_last_member(solved, method):
    text = "species A = 3; species B = 0; species C = 0; a: A -> B | 5*A; b: B -> C | B/(0.1 + B)"
    assert list(solved(text, strategy="direct", method=method).concentrations.values()) == pytest.approx([0, 0, 3])


def test_an_extinction_that_would_not_last_is_passed_over(solved):
    result = solved("species X = 0.01; g: -> X | X; d: X -> | X^2/50", strategy="direct")
    assert (result.concentrations["X"], result.stable) == (pytest.approx(50), True)


def test_a_sparse_model(solved):
    size = 150
    species = "; ".join(f"species S{k} = {1 + k % 7}" for k in range(size))
    steps = "; ".join(f"r{k}: S{k} -> S{k + 1} | 3*S{k}/(1 + S{k})" for k in range(size - 1))
    result = solved(f"{species}; a: -> S0 | 1; {steps}; z: S{size - 1} -> | 2*S{size - 1}", strategy="direct")
    assert list(result.concentrations.values()) == pytest.approx([0.5] * size)
