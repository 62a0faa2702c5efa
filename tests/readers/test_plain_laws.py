"""Laws that are read without libsbml come out as libsbml reads them."""

import pytest
from sbml_text import sbml

import steadystate
from steadystate.readers.sbml import document, plain_laws

MODEL = """species A = 1; species B = 2; k = 3; function f(x) = x^2
    a: A -> B | k*A*B*2 - (A + B + 1.5e-7)/(k*(A*B)) | k = 4
    b: B -> A | -A + exp(ln(B))^-2 + 1e300
    c: B -> | piecewise(B, B > 1, 0)
    d: A -> | f(A)*q | q = 2
    e: -> A | k
    g: A -> | A*12345678901"""


@pytest.mark.parametrize("level", [(2, 4), (3, 1), (3, 2)])
@pytest.mark.parametrize("comment", ["", "<!-- <kineticLaw><math></math></kineticLaw> -->"])
def test_both_ways_agree(file, monkeypatch, level, comment):
    path = file(sbml(MODEL, level=level).replace("<listOfReactions>", f"<listOfReactions>{comment}"))
    seen = []
    monkeypatch.setattr(document, "plain_laws", lambda tree: seen.extend(plain_laws.plain_laws(tree)) or seen)
    quick = steadystate.load(path)
    monkeypatch.setattr(document, "plain_laws", lambda tree: [None] * len(seen))
    slow = steadystate.load(path)
    assert [law is not None for law in seen[:5]] == [True, True, False, False, False]
    assert (quick.reactions, quick.parameters) == (slow.reactions, slow.parameters)
