"""Seeded models of one and two variables whose steady states, their stability and their basins are known.

As a script, `known_models.py FIRST LAST` counts right, undecided and false verdicts over those seeds.
"""

import math
import sys
from collections import Counter
from typing import NamedTuple

import numpy as np
from sbml_text import sbml
from scipy.optimize import brentq

import steadystate
from steadystate.readers.files import File


class Line(NamedTuple):
    """x' = Σ terms on x ≥ 0. `signs` has the sign of x' below, between and above the positive `roots`."""

    terms: list[str]
    roots: list[float]
    signs: list[int]
    rests_at_zero: bool = False

    def destination(self, x):
        """The state that x leads to, and whether it is stable. None for growth without bound."""
        if x == 0 and self.rests_at_zero:
            return 0.0, bool(self.signs[0] < 0)
        k = int(np.searchsorted(self.roots, x))
        if not (k < len(self.roots) and self.roots[k] == x):
            k -= self.signs[k] < 0
        if k in (-1, len(self.roots)):
            return (0.0, True) if k < 0 else None
        return self.roots[k], bool(self.signs[k] > 0 > self.signs[k + 1])


def spread_roots(random, count):
    return np.cumprod(2.0 ** random.integers(1, random.choice([3, 14]), count)).tolist()


def polynomial(random):
    roots, at_zero = spread_roots(random, random.integers(1, 4)), bool(random.integers(2))
    first = random.choice([-1, 1]) if at_zero else 1
    signs = [first * (-1) ** k for k in range(len(roots) + 1)]
    if random.integers(2):
        return Line(
            [f"{first}*{'x*' * at_zero}" + "*".join(f"(1 - x/{root})" for root in roots)], roots, signs, at_zero
        )
    coefficients = np.polynomial.polynomial.polyfromroots(roots)
    terms = [f"{first * c / coefficients[0]:.17g}*x^{k + at_zero}" for k, c in enumerate(coefficients)]
    return Line(terms, roots, signs, at_zero)


def ghost(random):
    gap, far = 10 ** random.uniform(-12, -5), float(random.integers(3, 9))
    root = brentq(lambda x: gap + (x - 1) ** 2 * (far - x), far - 1, far + 1, xtol=1e-14)
    expanded = [f"{far + gap:.17g}", f"-{2 * far + 1}*x", f"{far + 2}*x^2", "-1*x^3"]
    return Line(expanded if random.integers(2) else [f"{gap:.17g}", f"(x - 1)^2*({far} - x)"], [root], [1, -1])


def powers(random):
    made, used = random.choice([0.25, 0.5, 0.8, 1, 1.5, 2, 3], 2, replace=False)
    if random.integers(4) == 0:
        return Line([f"-1*x^{used}"], [], [-1], True)
    return Line([f"x^{made}", f"-1*x^{used}"], [1.0], [1, -1] if made < used else [-1, 1], True)


def switch(random):
    high = float(random.choice([2, 4, 64]))
    return Line([f"{high + 1 / high}*x^2/(1 + x^2)", "-1*x"], [1 / high, high], [-1, 1, -1], True)


def saturated(random):
    supply, order = random.choice([0.5, 0.999, 1, 1.001, 2]), random.integers(1, 7)
    roots = [(supply / (1 - supply)) ** (1 / order)] if supply < 1 else []
    return Line([f"{supply}", f"-1*x^{order}/(1 + x^{order})"], roots, [1, -1][: len(roots) + 1])


def kinked(random):
    below, above = random.choice([0.25, 1, 8], 2)
    return [
        Line([f"max({below}*(1 - x), 0)", f"-1*max({above}*(x - 1), 0)"], [1.0], [1, -1]),
        Line([f"piecewise({below}*(1 - x), x < 1, {above}*(1 - x))"], [1.0], [1, -1]),
        Line(["min(abs(x - 1), 3 - x)"], [1.0, 3.0], [1, 1, -1]),
        Line(["piecewise(2*x/(1 + x), x > 0, 0)", "-1*x"], [1.0], [1, -1], True),
        Line(["piecewise(4, x > 1, 0)", "-1*x"], [1.0, 4.0], [-1, 1, -1], True),
        Line(["min(2*x, 4)", "-1*x"], [4.0], [1, -1], True),
    ][random.integers(6)]


FAMILIES = [polynomial, polynomial, ghost, powers, switch, saturated, kinked, kinked]


class Known(NamedTuple):
    text: str
    state: dict[str, float] | None  # None for growth without bound.
    stable: bool | None


def one_variable(random, name):
    line = random.choice(FAMILIES)(random)
    unit, pace = 2.0 ** random.integers(-40, 41), 10 ** random.uniform(-4, 4)
    exact = [root for root in line.roots if math.log2(root).is_integer() and "x > 1" not in line.terms[0]]
    starts = [0.0, *exact[:1], *(10 ** random.uniform(-width, width) for width in (1, 1, 3, 12, 12))]
    start = starts[random.integers(len(starts))]
    statements = [f"species {name} = {start * unit:.17g}"]
    for k, term in enumerate(line.terms):
        law = term.replace("max", "MAX").replace("x", f"({name}/{unit:.17g})").replace("MAX", "max")
        statements.append(f"{name}{k}: -> {name} | {pace * unit:.17g}*({law})")
    found = line.destination(start)
    return Known("; ".join(statements), found and {name: found[0] * unit}, found and found[1])


def side_by_side(random):
    first, second = one_variable(random, "X"), one_variable(random, "Y")
    state = first.state and second.state and first.state | second.state
    return Known(f"{first.text}; {second.text}", state, first.stable and second.stable)


def cascade(random):
    """Y follows X, at its own size and pace."""
    first, gain, pace = one_variable(random, "X"), 10 ** random.uniform(-12, 12), 10 ** random.uniform(-4, 4)
    text = f"{first.text}; species Y = 0; make: -> Y | {pace * gain:.17g}*X; lose: Y -> | {pace:.17g}*Y"
    return Known(text, first.state and first.state | {"Y": gain * first.state["X"]}, first.stable)


def feedback(random):
    """A switch through a second species. From the diagonal, both move one way, as one variable would."""
    line = switch(random)
    start, pace = 10 ** random.uniform(*random.choice([(-2, 2), (-12, 12)])), 10 ** random.uniform(-3, 3)
    x, y = 2.0 ** random.integers(-40, 41, 2)
    made = line.terms[0].replace("x", f"(Y/{y:.17g})")
    text = (
        f"species X = {start * x:.17g}; species Y = {start * y:.17g}; a: -> X | {x:.17g}*{made}; b: X -> | X; "
        f"c: -> Y | {pace * y / x:.17g}*X; d: Y -> | {pace:.17g}*Y"
    )
    end, stable = line.destination(start)
    return Known(text, {"X": end * x, "Y": end * y}, stable)


def epidemic(random):
    """It ends on a continuum, with as few as 1e-26 of the susceptible left."""
    unit, spread = 10 ** random.uniform(-12, 12), random.choice([2, 5, 25, 60])
    ln_left = brentq(lambda s: s - math.log(0.99) + spread * (1 - math.exp(s)), -100, math.log(0.5), xtol=1e-14)
    text = f"species X = {0.99 * unit:.17g}; species Y = {0.01 * unit:.17g}; "
    text += f"a: X -> Y | {spread / unit:.17g}*X*Y; b: Y -> | Y"
    return Known(text, {"X": math.exp(ln_left) * unit, "Y": 0.0}, None)


def draw(seed):
    random = np.random.default_rng(seed)
    kinds = [lambda random: one_variable(random, "X"), side_by_side, cascade, feedback, epidemic]
    return random.choice(kinds, p=[0.5, 0.2, 0.2, 0.07, 0.03])(random)


def verdict(known):
    """ "right", "undecided" or "false", and the result."""
    result = steadystate.solve(File("drawn.xml", sbml(known.text).encode()))
    if result.status != "converged":
        claims = result.status in ("unbounded", "oscillating", "undefined")
        return "undecided" if not claims else "right" if known.state is None else "false", result
    same = known.state and all(math.isclose(result.concentrations[k], x, rel_tol=1e-4) for k, x in known.state.items())
    if result.reached_by != "integration":
        return "false" if same and result.stable not in (None, known.stable) else "undecided", result
    if not same or result.stable not in (None, known.stable):
        return "false", result
    return "right" if result.stable is known.stable else "undecided", result


if __name__ == "__main__":
    counts = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        word, result = verdict(known := draw(seed))
        counts[word] += 1
        if word != "right":
            print(seed, word, known, dict(result.concentrations), result.message, sep="\n  ", flush=True)
    print(dict(counts))
