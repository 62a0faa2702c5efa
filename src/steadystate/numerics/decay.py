"""Whether every solution of a large sparse linear system decays, from a few LUs and without all its eigenvalues.

The system is dw/dt = A w. For a shift σ with positive real part, the Cayley step w → (σ − A)⁻¹ (σ̄ + A) w multiplies
the part of w along an eigenvector by (σ̄ + λ)/(σ − λ), whose modulus is at least 1 unless Re λ < 0. So if l is the unit
left eigenvector of a mode that does not decay, then after any number of steps

    |l · w at the start|  ≤  ‖w at the end‖ + the errors of the steps.

The start is Gaussian, so the left side is about 1 however the matrix is conditioned. If the right side falls to 0.01
for eight such vectors, the chance that such a mode exists and was missed is below 1e-13.

A mode that outlasts the steps is located, with a bound on its error. It grows, or it gets a shift of its own.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from steadystate import deadline
from steadystate.arrays import EPSILON, Mask, Matrix, Vector
from steadystate.numerics.eigenvalues import SAFETY, Complex, Spectrum
from steadystate.numerics.square_lu import Factors, Singular, SquareLU

_PROBES, _GONE = 8, 0.01
_LISTED = 6  # The eigenvalues nearest zero that are sought.
_ARNOLDI_TOLERANCE, _ARNOLDI_RESTARTS = 1e-8, 30
_RESOLVED = 1e-12  # The share of the fastest rate down to which an eigenvalue is clearly not rounding.
_RUNG = 30.0  # The ratio of neighbouring real shifts. One pass over them leaves at most half of any real mode.
_MOST_PASSES = 40
_SLOW_PASS = 0.6  # A pass that leaves more than this has met a mode that is far from the negative real axis.
_MOST_SEARCHES = 12  # For such modes.
_RESCALINGS, _SWOLLEN = 3, 100.0
_SPAN = 1e-3  # The share of the largest singular value down to which the probes span what has outlasted the steps.
_RAYLEIGH_STEPS, _INVERSE_STEPS = 6, 3
_SHARP = 1e-6  # The share of its real part to which an eigenvalue is worth locating.
_FOUND = 1e-3  # With an error above this share of its modulus, the search has not found one.
_OFF_EIGENVALUE = 1 + 1e-9  # Keeps a shift from making the matrix exactly singular.
_REAL = 1e-9  # An imaginary part that is this share of the modulus is rounding.


class Pencil(NamedTuple):
    """w = T y, and dw/dt = B D y in the rows `free`. The other rows of w are zero. `errors` bounds those of D."""

    T: Matrix
    free: Mask
    B: Matrix  # Its other rows are empty.
    D: Matrix
    errors: Matrix


class Decay(NamedTuple):
    decays: bool  # If so, no eigenvalue with a real part of 0 or more exists. If not, nothing is implied.
    nearest: Complex  # The eigenvalues nearest zero.
    located: Spectrum  # Those that were examined, with their errors.


def decay(pencil: Pencil) -> Decay | None:
    """None if the system is singular, or its slowest modes are not found."""
    try:
        return _Test(pencil).run()
    except (Singular, ArpackError, np.linalg.LinAlgError):
        return None


class _Shifted:
    """σ M − K, with M = T and K = B D in the free rows, and with M = 0 and K = T in the others."""

    def __init__(self, pencil: Pencil) -> None:
        self.pencil = pencil
        self.M = sparse.csr_array(sparse.diags_array(1.0 * pencil.free) @ pencil.T)
        self._held = sparse.csr_array(pencil.T - self.M)
        self._both = sparse.csc_array(self.M + 1j * (pencil.B @ pencil.D + self._held))  # One pattern for both.
        self._sizes = abs(pencil.B), abs(self.M), abs(self._held)
        self.speeds: Vector = np.abs(self._both.diagonal().imag[pencil.free])
        self._lu = SquareLU(self._at(float(np.median(self.speeds)) or 1.0))

    def _at(self, shift: complex) -> Matrix:
        both = self._both
        return sparse.csc_array((shift * both.data.real - both.data.imag, both.indices, both.indptr), both.shape)

    def factorise(self, shift: complex) -> Factors:
        return self._lu.factorise(self._at(shift))

    def times(self, shift: complex, y: Any) -> tuple[Any, Vector, Vector]:
        """(σ M − K) y, a bound on its rounding in each row, and one on the error of each entry of D y."""
        pencil, (B, M, held), size = self.pencil, self._sizes, np.abs(y)
        flows = pencil.D @ y
        product = shift * (self.M @ y) - pencil.B @ flows - self._held @ y
        return product, EPSILON * (abs(shift) * (M @ size) + B @ np.abs(flows) + held @ size), pencil.errors @ size


class _Test:
    def __init__(self, pencil: Pencil) -> None:
        self._system, self._free = _Shifted(pencil), pencil.free
        self._random = np.random.default_rng(0)
        self._factors: dict[complex, Factors] = {}
        self._searches = 0
        self._values: list[complex] = []
        self._errors: list[float] = []

    def run(self) -> Decay:
        nearest = self._nearest_zero()
        rightmost, slowest = complex(nearest[nearest.real.argmax()]), float(np.abs(nearest).min())
        decays = False
        # An eigenvalue far below the fastest may be a rounded zero, and only its error can tell.
        clearly_negative = rightmost.real < -_RESOLVED * self._system.speeds.max()
        if clearly_negative or self._note(*self._locate(rightmost, self._probes()[:, 0])):
            fastest = max(2 * float(self._system.speeds.max()), slowest)
            rungs = math.ceil(math.log(fastest / slowest, _RUNG)) + 1
            self._factors = {shift: self._system.factorise(shift) for shift in np.geomspace(fastest, slowest, rungs)}
            decays = self._decays()
        return Decay(decays, nearest, Spectrum(np.array(self._values, dtype=complex), np.array(self._errors)))

    def _nearest_zero(self) -> Complex:
        factors, M, size = self._system.factorise(0.0), self._system.M, len(self._free)

        def inverse(w: Vector) -> Vector:
            deadline.check()
            return -(M @ factors.solve(w * self._free))

        operator, start = LinearOperator((size, size), inverse, dtype=float), self._probes()[:, 0]
        found = eigs(operator, _LISTED, v0=start, tol=_ARNOLDI_TOLERANCE, maxiter=_ARNOLDI_RESTARTS)[0]
        if not np.isfinite(values := 1 / found).all() or not values.all():
            raise Singular
        return values

    def _probes(self) -> Vector:
        return self._random.standard_normal((len(self._free), _PROBES)) * self._free[:, None]

    def _decays(self) -> bool:
        scale = self._scale()
        w, error = scale * self._probes(), 0.0
        for _ in range(_MOST_PASSES):
            before = _size(w / scale)
            for shift in self._factors:
                w, added = self._step(shift, w, scale)
                error += added
            if (left := _size(w / scale)) + error < _GONE:
                return True
            if (left > _SLOW_PASS * before and not self._aim_at_survivor(w, scale)) or not error < _GONE:
                break
        return False

    def _scale(self) -> Vector:
        """A unit for each variable in which it does not swell on the way, which would magnify the errors."""
        scale = np.ones((len(self._free), 1))
        for _ in range(_RESCALINGS):
            w, peaks = scale * self._probes(), scale
            for shift, factors in self._factors.items():
                w = 2 * shift.real * (self._system.M @ factors.solve(w)) - w
                peaks = np.maximum(peaks, np.abs(w).max(axis=1, keepdims=True))
            if not _SWOLLEN < (peaks / scale).max() < np.inf:
                break
            scale = peaks
        return scale

    def _step(self, shift: complex, w: Any, scale: Vector) -> tuple[Vector, float]:
        """The Cayley step, and its error. A complex shift is followed by its conjugate, which makes w real again."""
        deadline.check()
        factors, error = self._factors[shift], 0.0
        for _ in range(2 if shift.imag else 1):
            y = factors.solve(w + 0 * shift)
            error += 2 * shift.real * self._error_of(y, shift, w, scale)
            w = np.conj(2 * shift.real * (self._system.M @ y) - w)
        return w.real, error

    def _error_of(self, y: Any, shift: complex, w: Any, scale: Vector) -> float:
        """Of M y, to first order. Errors of unknown signs do at most √(their number) times what random ones do."""
        system = self._system
        product, rounding, uncertain = system.times(shift, y)
        noise = rounding * self._random.standard_normal(rounding.shape)
        noise += system.pencil.B @ (uncertain * self._random.standard_normal(uncertain.shape))
        worst = w - product + math.sqrt(len(rounding) + len(uncertain)) * noise
        return SAFETY * _size(system.M @ self._factors[shift].solve(worst) / scale)

    def _aim_at_survivor(self, w: Vector, scale: Vector) -> bool:
        """Give a shift to the least damped mode in w. False if there is no point in going on."""
        self._searches += 1
        if self._searches > _MOST_SEARCHES or not np.isfinite(w).all():
            return False
        U, sigma, _ = np.linalg.svd(w / scale, full_matrices=False)
        basis = U[:, sigma > _SPAN * sigma[0]]
        real = [shift for shift in self._factors if not shift.imag]
        images = [self._system.M @ self._factors[shift].solve(basis * scale) / scale for shift in real]
        # σ (σ − A)⁻¹ is near 1 for slower modes and near 0 for faster ones, so this shift is nearest the survivors.
        k = int(np.argmin([abs(abs(s) * np.linalg.norm(image[:, 0]) - 0.5) for s, image in zip(real, images)]))
        guesses = real[k] - 1 / np.linalg.eigvals(basis.T @ images[k]).astype(complex)
        value, error = self._locate(complex(guesses[(guesses.real / np.abs(guesses)).argmax()]), w[:, 0])
        if not error < _FOUND * abs(value):
            return True  # The next pass may leave a clearer survivor.
        if not self._note(value, error):
            return False
        shift = -value.conjugate() if value.imag else -value.real
        self._factors[shift] = self._system.factorise(shift)
        return True

    def _locate(self, value: complex, start: Vector) -> tuple[complex, float]:
        """The eigenvalue near a guess, and its error, by inverse iteration on both sides."""
        system, M = self._system, self._system.M
        right, left = start.astype(complex), self._probes()[:, 0].astype(complex)
        for _ in range(_RAYLEIGH_STEPS):
            factors = system.factorise(value * _OFF_EIGENVALUE)
            for _ in range(_INVERSE_STEPS):
                right, left = factors.solve(M @ right), factors.solve_transposed(M.T @ left)
                right, left = right / np.abs(right).max(), left / np.abs(left).max()
            value -= left @ system.times(value, right)[0] / (overlap := left @ (M @ right))
            misfit, rounding, uncertain = system.times(value, right)
            spread = np.abs(left) @ (np.abs(misfit) + rounding) + np.abs(left @ system.pencil.B) @ uncertain
            if (error := float(SAFETY * spread / abs(overlap))) < _SHARP * abs(value.real):
                break
        return complex(value if abs(value.imag) > _REAL * abs(value) else value.real), error

    def _note(self, value: complex, error: float) -> bool:
        """Whether the mode decays."""
        self._values.append(value)
        self._errors.append(error)
        return value.real < -error


def _size(columns: Any) -> float:
    """The root mean square of their lengths."""
    return float(np.linalg.norm(columns)) / math.sqrt(_PROBES)
