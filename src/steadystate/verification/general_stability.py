"""The stability of a steady state of any kinetic model, smooth there or not."""

import itertools
from collections.abc import Callable

import numpy as np

from steadystate.arrays import Indices, Mask, Matrix, Vector, uneven
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.linearisation import Linearisation
from steadystate.kinetics.general.symbols import LIVE
from steadystate.network.pools import Pools
from steadystate.network.reduction import Reduction
from steadystate.network.stoichiometry import Stoichiometry
from steadystate.numerics.eigenvalues import spectrum
from steadystate.outcomes import Undecided
from steadystate.verification import thresholds
from steadystate.verification.boundary import GROWS, SHRINKS, pinned, tendencies
from steadystate.verification.stability import (
    ALL_EIGENVALUES,
    Stability,
    linear_stability,
    undecided,
    verdict,
)

_MOST_KINKS = 4  # Every combination of their sides is looked at.
_MOST_ZEROS = 400  # Each costs two evaluations of the model.
_MOST_FOR_LYAPUNOV = 200


def stability(equations: Equations, at: Linearisation, error: Vector, *, on_continuum: bool = False) -> Stability:
    """Judge a steady state. `error` is how far each variable may be from the true zero, with its sign."""
    if on_continuum and len(at.y) > ALL_EIGENVALUES:  # It is not stable, and only they could show it unstable.
        return undecided(Undecided.CONTINUUM)
    found = smooth_stability(equations, at, error)
    if at.smooth and found.stable is False:
        return found
    if on_continuum:
        return undecided(Undecided.CONTINUUM, found.eigenvalues)
    if at.smooth and (found.stable or at.y.all()):
        return found
    if at.y.all() or equations.structure.instant:
        return _across_kinks(equations, at, error) if not at.smooth else found
    at_boundary = _at_boundary(equations, at, error)
    if at.smooth:
        return found if at_boundary.stable is None else at_boundary._replace(eigenvalues=found.eigenvalues)
    return at_boundary


def _slope_errors(equations: Equations, at: Linearisation, error: Vector) -> Matrix:
    rounding = thresholds.STATE_ROUNDING * at.y * uneven(len(at.y))
    moved = equations.linearise(at.y + 2 * error + rounding).dv
    return abs(moved - at.dv) + thresholds.LAW_ROUNDING * abs(at.dv)


def smooth_stability(equations: Equations, at: Linearisation, error: Vector) -> Stability:
    return linear_stability(len(at.y), lambda: at.reduction, lambda: _slope_errors(equations, at, error))


def _at_boundary(equations: Equations, at: Linearisation, error: Vector) -> Stability:
    """The variables at zero are judged from above, and the others with those held at zero."""
    y, unproduced = at.y, (at.y == 0) & (at.turnover == 0)
    zeros = np.flatnonzero(unproduced & ~pinned(equations, y))
    if len(zeros) > _MOST_ZEROS:
        return undecided(Undecided.TOO_MANY_ZEROS, value=_MOST_ZEROS)
    found = tendencies(equations, y, zeros)
    if (found == GROWS).any():
        return Stability(False)
    if not (found == SHRINKS).all():
        return undecided(Undecided.TRACE, names=[equations.variables[zeros[found != SHRINKS][0]]])
    if _may_escape_below(equations, y, zeros):
        return undecided(Undecided.SIGNED_VARIABLE)
    return _on_face(equations, at, error, unproduced, len(zeros))


def _may_escape_below(equations: Equations, y: Vector, zeros: Indices) -> bool:
    """A parameter under a rate rule may be signed. A species is not, nor is a variable undefined below zero."""
    signed = zeros[~equations.is_species[zeros]]
    return bool(len(signed)) and bool((tendencies(equations, y, signed, side=-1.0) == GROWS).any())


def _on_face(equations: Equations, at: Linearisation, error: Vector, zeros: Mask, free_zeros: int) -> Stability:
    """Stability among the other variables. No process that touches the zeros runs there."""
    at_zero = set(np.flatnonzero(zeros).tolist())
    columns = [entries if at_zero.isdisjoint(entries) else {} for entries in equations.structure.columns]
    face = Stoichiometry(columns, len(at.y))
    if face.rank + free_zeros < equations.stoichiometry.rank:
        return undecided(Undecided.CONTINUUM)
    lifted = equations.linearise(np.where(zeros, thresholds.JUST_ABOVE_ZERO, at.y))
    if not face.rank:
        return Stability(True)
    running = np.array([bool(entries) for entries in columns])
    if lifted.singular_among(running, ~zeros):
        return undecided(Undecided.NOT_SMOOTH)
    basis = Pools(face).at(np.log(at.gross), np.log(np.abs(at.y)))

    def reduced(piece: Linearisation) -> Reduction:
        return Reduction(face, basis, piece.dv * ~zeros if equations.dense else (piece.dv * ~zeros).tocsr())

    return _of_pieces(equations, at, error, lifted.kinks, reduced)._replace(eigenvalues=())


def _across_kinks(equations: Equations, at: Linearisation, error: Vector) -> Stability:
    if at.singular_laws:
        return undecided(Undecided.NOT_SMOOTH)
    return _of_pieces(equations, at, error, at.kinks, lambda piece: piece.reduction)


def _of_pieces(
    equations: Equations,
    at: Linearisation,
    error: Vector,
    kinks: Mask,
    reduced: Callable[[Linearisation], Reduction],
) -> Stability:
    """Where switches are on their edge, the equations are linear on each side."""
    surfaces = _surfaces(equations, at.y, kinks)
    if len(surfaces) > _MOST_KINKS:
        return undecided(Undecided.TOO_MANY_KINKS, value=_MOST_KINKS)
    verdicts, reductions = [], []
    for sides in itertools.product(*surfaces):
        modes = np.max([np.full(len(kinks), LIVE), *sides], axis=0)
        held = equations.with_modes(modes)
        piece = held.linearise(at.y)
        if not (piece.imbalances <= thresholds.CONTINUOUS).all():
            return undecided(Undecided.JUMP)
        reductions.append(reduced(piece))
        errors = _slope_errors(held, piece, error)
        verdicts.append(linear_stability(len(at.y), lambda: reductions[-1], lambda errors=errors: errors))  # type: ignore[misc]
    if any(found.stable is None for found in verdicts):
        return next(found for found in verdicts if found.stable is None)._replace(eigenvalues=())
    links = [reduction.link for reduction in reductions]
    jacobians = [_in_coordinates(reduction, links[0]) for reduction in reductions]
    if all(np.allclose(jacobian, jacobians[0], rtol=thresholds.CONTINUOUS, atol=0) for jacobian in jacobians):
        return verdicts[0]
    if all(found.stable for found in verdicts) and _stable_together(jacobians):
        return Stability(True)
    if len({found.eigenvalues[0] for found in verdicts}) == 1 and verdicts[0].stable is False:
        return Stability(False)  # What grows has nothing to do with the switches.
    # With one switch, or one for each variable, a real eigenvector or its opposite lies on the side where it grows.
    if any(_grows_straight(found) for found in verdicts) and (len(verdicts) == 2 or _independent(jacobians)):
        return Stability(False)
    return undecided(Undecided.SIDES_DISAGREE)


def _surfaces(equations: Equations, y: Vector, kinks: Mask) -> list[tuple[Vector, Vector]]:
    """For each surface on which some of the kinks lie, their modes on its two sides.

    The switches of max(x − 1, 0) and max(1 − x, 0) lie on one surface, and cannot flip apart.
    """
    if not kinks.any():
        return []
    steps = (
        thresholds.ACROSS_KINK
        * np.where(y == 0, thresholds.JUST_ABOVE_ZERO, y)
        * np.random.default_rng(0).uniform(0.2, 1, (3, len(y)))
    )
    ahead, behind = (
        np.array([equations.system.switches(y + side * step, equations.p) for step in steps]) for side in (1, -1)
    )
    normals = (ahead[:, 1] - ahead[:, 2]) - (behind[:, 1] - behind[:, 2])
    normals /= normals[0]
    found, left = [], kinks.copy()
    while left.any():
        together = left & np.isclose(normals, normals[:, [left.argmax()]], rtol=thresholds.PARALLEL_KINKS).all(axis=0)
        together[left.argmax()] = True
        found.append((np.where(together, ahead[0, 0], LIVE), np.where(together, behind[0, 0], LIVE)))
        left &= ~together
    return found


def _in_coordinates(reduction: Reduction, link: Vector) -> Vector:
    """The reduced Jacobian in the coordinates of another link matrix."""
    if np.array_equal(reduction.link, link):
        return reduction.jacobian
    change = np.linalg.lstsq(reduction.link, link)[0]
    return np.linalg.solve(change, reduction.jacobian @ change)


def _independent(jacobians: list[Vector]) -> bool:
    """Whether each variable acts only on itself."""
    return not (np.abs(jacobians).max(axis=0) * (1 - np.eye(len(jacobians[0])))).any()


def _grows_straight(found: Stability) -> bool:
    return found.stable is False and found.eigenvalues[0].imag == 0 and found.eigenvalues[0].real > 0


def _stable_together(jacobians: list[Vector]) -> bool:
    """Whether pieces that are each stable, and that join continuously, are stable as a whole."""
    size = len(jacobians[0])
    if size == 1 or (size == 2 and len(jacobians) == 2):  # In the plane, one switch cannot spoil it.
        return True
    if size > _MOST_FOR_LYAPUNOV:
        return False
    # A matrix that bounds every piece entry by entry, and is stable itself, bounds their solutions too.
    bound = np.abs(jacobians).max(axis=0)
    np.fill_diagonal(bound, np.max([jacobian.diagonal() for jacobian in jacobians], axis=0))
    if verdict(spectrum(bound, thresholds.CONTINUOUS * np.abs(bound))).stable:
        return True
    from scipy.linalg import solve_continuous_lyapunov

    energy = solve_continuous_lyapunov(np.mean(jacobians, axis=0).T, -np.eye(size))
    falls = [
        np.linalg.eigvalsh(energy @ jacobian + jacobian.T @ energy).max() < -thresholds.CONTINUOUS
        for jacobian in jacobians
    ]
    return all(falls) and bool(np.linalg.eigvalsh(energy).min() > 0)
