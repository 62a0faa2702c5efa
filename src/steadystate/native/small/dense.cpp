#include "dense.hpp"

namespace small {

namespace {

constexpr int kInverseIterations = 4;  // Directions that these do not tell apart are about equally weak.

double inner(const double* left, const double* right, int count) {
    double sum = 0;
    for (int k = 0; k < count; ++k) sum += left[k] * right[k];
    return sum;
}

}  // namespace

double largest(const Vector& values) {
    double top = 0;
    for (double value : values) top = larger(top, std::abs(value));
    return top;
}

double dot(const Vector& left, const Vector& right) { return inner(left.data(), right.data(), length(left)); }

Vector times(const Matrix& matrix, const Vector& x) {
    Vector product(matrix.rows);
    for (int i = 0; i < matrix.rows; ++i) product[i] = inner(matrix[i], x.data(), matrix.columns);
    return product;
}

LeastSquares::LeastSquares(const Matrix& matrix, double damping)
    : columns_(matrix.columns, matrix.rows + (damping > 0 ? matrix.columns : 0)), diagonal_(matrix.columns) {
    for (int k = 0; k < matrix.columns; ++k) {
        for (int i = 0; i < matrix.rows; ++i) columns_[k][i] = matrix[i][k];
        if (damping > 0) columns_[k][matrix.rows + k] = damping;
    }
    for (int k = 0; k < matrix.columns; ++k) {
        double* tail = columns_[k] + k;
        diagonal_[k] = -std::copysign(std::sqrt(inner(tail, tail, columns_.columns - k)), tail[0]);
        tail[0] -= diagonal_[k];
        for (int later = k + 1; later < matrix.columns; ++later) reflect(k, columns_[later]);
    }
}

bool LeastSquares::columns_apart(double distance) const {
    return std::all_of(diagonal_.begin(), diagonal_.end(), [=](double entry) { return std::abs(entry) > distance; });
}

void LeastSquares::reflect(int k, double* column) const {
    const double* reflector = columns_[k] + k;
    const int count = columns_.columns - k;
    add_multiple(column + k, inner(reflector, column + k, count) / (diagonal_[k] * reflector[0]), reflector, count);
}

void LeastSquares::solve_upper(Vector& x) const {
    for (int k = length(x) - 1; k >= 0; --k) {
        x[k] /= diagonal_[k];
        add_multiple(x.data(), -x[k], columns_[k], k);
    }
}

Vector LeastSquares::correction(Vector h) const {
    for (double& value : h) value = -value;
    h.resize(columns_.columns, 0.0);
    for (int k = 0; k < columns_.rows; ++k) reflect(k, h.data());
    h.resize(columns_.rows);
    solve_upper(h);
    return h;
}

Vector LeastSquares::weakest() const {
    Vector x(columns_.rows);
    for (int k = 0; k < length(x); ++k) x[k] = uneven(k);
    for (int round = 0; round < kInverseIterations; ++round) {
        for (int k = 0; k < length(x); ++k) x[k] = (x[k] - inner(columns_[k], x.data(), k)) / diagonal_[k];
        solve_upper(x);
        const double norm = std::sqrt(dot(x, x));
        for (double& value : x) value /= norm;
    }
    return x;
}

template <class Scalar>
std::optional<Dense<Scalar>> inverse(Dense<Scalar> matrix) {
    const int size = matrix.rows;
    Dense<Scalar> result(size, size);
    for (int i = 0; i < size; ++i) result[i][i] = 1;
    for (int k = 0; k < size; ++k) {
        int best = k;
        for (int i = k + 1; i < size; ++i)
            if (std::norm(matrix[i][k]) > std::norm(matrix[best][k])) best = i;
        if (!(std::norm(matrix[best][k]) > 0)) return std::nullopt;
        const Scalar scale = 1.0 / matrix[best][k];
        for (Dense<Scalar>* half : {&matrix, &result}) {
            if (best != k) std::swap_ranges((*half)[k], (*half)[k] + size, (*half)[best]);
            for (int j = 0; j < size; ++j) (*half)[k][j] *= scale;
        }
        for (int i = 0; i < size; ++i) {
            if (i == k) continue;
            const Scalar factor = -matrix[i][k];
            add_multiple(matrix[i] + k, factor, matrix[k] + k, size - k);
            add_multiple(result[i], factor, result[k], size);
        }
    }
    return result;
}

template std::optional<Dense<double>> inverse(Dense<double>);
template std::optional<Dense<Complex>> inverse(Dense<Complex>);

}  // namespace small
