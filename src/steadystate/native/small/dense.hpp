// Dense linear algebra for a few dozen unknowns, where a call into LAPACK would cost more than the work.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <optional>
#include <vector>

namespace small {

using Vector = std::vector<double>;
using Complex = std::complex<double>;
using Mask = std::vector<char>;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

template <class Container>
int length(const Container& items) {
    return static_cast<int>(items.size());
}

// The larger of two sizes. An undefined one counts as infinite.
inline double larger(double known, double size) { return std::isnan(size) ? kInfinity : std::max(known, size); }

// |part| / whole, where nothing out of nothing is 0.
inline double ratio(double part, double whole) { return part == 0 ? 0.0 : std::abs(part) / whole; }

inline double finite_or_zero(double value) { return std::isfinite(value) ? value : 0.0; }

// Fixed values between -1 and 1 that follow no pattern of a model.
inline double uneven(int place) { return std::cos(2.0 * place); }

// The maximum norm. It is infinite if any entry is undefined.
double largest(const Vector& values);
inline bool all_finite(const Vector& values) { return largest(values) < kInfinity; }
double dot(const Vector& left, const Vector& right);

template <class Scalar>
void add_multiple(Scalar* target, Scalar factor, const Scalar* source, int count) {
    if (factor == 0.0) return;
    for (int k = 0; k < count; ++k) target[k] += factor * source[k];
}

template <class Scalar>
struct Dense {
    int rows = 0, columns = 0;
    std::vector<Scalar> entries;  // Row by row.

    Dense() = default;
    Dense(int height, int width) : rows(height), columns(width), entries(height * width) {}
    Scalar* operator[](int row) { return entries.data() + row * columns; }
    const Scalar* operator[](int row) const { return entries.data() + row * columns; }
};

using Matrix = Dense<double>;

Vector times(const Matrix& matrix, const Vector& x);

// Householder's QR of a matrix with at least as many rows as columns.
class LeastSquares {
   public:
    // With `damping`, the matrix has that multiple of the identity beneath it.
    explicit LeastSquares(const Matrix& matrix, double damping = 0);
    // Whether every column lies further than this from the span of those before it.
    bool columns_apart(double distance) const;
    // The x that brings matrix x closest to -h. It is not finite if the columns are dependent.
    Vector correction(Vector h) const;
    // The direction of unit length that the matrix stretches least, by inverse iteration.
    Vector weakest() const;

   private:
    void reflect(int k, double* column) const;
    void solve_upper(Vector& x) const;

    Matrix columns_;  // Transposed. Each row holds a column of R, and from the diagonal on a reflector.
    Vector diagonal_;
};

// Nothing if the matrix is singular.
template <class Scalar>
std::optional<Dense<Scalar>> inverse(Dense<Scalar> matrix);

}  // namespace small
