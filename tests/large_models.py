"""Models of any size whose steady states and eigenvalues are known, as SBML text that is quick to write."""

import numpy as np

_HEAD = '<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model id="large">'
_MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'


def _mathml(formula):
    if isinstance(formula, tuple):
        return f"<apply><{formula[0]}/>{''.join(map(_mathml, formula[1:]))}</apply>"
    return f"<ci>{formula}</ci>" if isinstance(formula, str) else f"<cn>{float(formula)!r}</cn>"


def _side(tag, names):
    references = "".join(f'<speciesReference species="{name}"/>' for name in names)
    return f"<listOf{tag}>{references}</listOf{tag}>" if names else ""


def as_sbml(initial, reactions):
    """`reactions` are (reactants, products, law), with the law as nested (MathML operator, *operands)."""
    species = [f'<species id="{name}" compartment="c" initialAmount="{float(x)!r}"/>' for name, x in initial.items()]
    written = [
        f'<reaction id="R{j}">{_side("Reactants", used)}{_side("Products", made)}'
        f"<kineticLaw>{_MATH.format(_mathml(law))}</kineticLaw></reaction>"
        for j, (used, made, law) in enumerate(reactions)
    ]
    return "\n".join(
        [
            _HEAD,
            '<listOfCompartments><compartment id="c" size="1"/></listOfCompartments>',
            *["<listOfSpecies>", *species, "</listOfSpecies>"],
            *["<listOfReactions>", *written, "</listOfReactions>"],
            "</model></sbml>",
        ]
    )


def web(size, links=3, decades=2, seed=0):
    """A closed network of one-way conversions, with all of its matter in the first species.

    Returns the initial amounts, the reactions and the matrix of rate constants A in dy/dt = A y.
    """
    generator = np.random.default_rng(seed)
    A, reactions = np.zeros((size, size)), []
    for i in range(size):
        for j in {(i + 1) % size, *generator.integers(size, size=links - 1).tolist()} - {i}:
            k = 10 ** generator.uniform(-decades / 2, decades / 2)
            A[j, i], A[i, i] = k, A[i, i] - k
            reactions.append(([f"S{i}"], [f"S{j}"], ("times", k, f"S{i}")))
    return {f"S{i}": size * (i == 0) for i in range(size)}, reactions, A


def brusselator(b):
    """At its steady state, which is unstable if b > 2. The eigenvalues are the roots of λ² + (2 − b) λ + 1."""
    reactions = [
        ([], ["X"], ("times", 1, 1)),
        (["Y"], ["X"], ("times", "X", "X", "Y")),
        (["X"], ["Y"], ("times", b, "X")),
        (["X"], [], ("times", 1, "X")),
    ]
    return {"X": 1, "Y": b}, reactions
