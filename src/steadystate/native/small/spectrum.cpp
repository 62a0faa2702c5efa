#include "spectrum.hpp"

#include "hurwitz.hpp"

namespace small {

namespace {

struct Eigenvalue {
    Complex value;
    double error;
};

// Between the modulus and 1.42 times it, at a fraction of the cost.
double size_of(Complex value) { return std::abs(value.real()) + std::abs(value.imag()); }

// Marks the entries that may be nonzero.
Dense<char> pattern(const Matrix& matrix, const Matrix& uncertainty) {
    Dense<char> found(matrix.rows, matrix.rows);
    for (int k = 0; k < length(found.entries); ++k)
        found.entries[k] = matrix.entries[k] != 0 || uncertainty.entries[k] != 0;
    return found;
}

Matrix part(const Matrix& matrix, const std::vector<int>& block, double unit) {
    Matrix found(length(block), length(block));
    for (int i = 0; i < found.rows; ++i)
        for (int j = 0; j < found.rows; ++j) found[i][j] = matrix[block[i]][block[j]] / unit;
    return found;
}

Matrix split(Matrix matrix, double splitting) {
    for (int k = 0; k < length(matrix.entries); ++k) matrix.entries[k] *= 1 + splitting * uneven(k);
    return matrix;
}

// For each eigenvector, entry by entry: its residual, and what the uncertainty could add to it.
Matrix misfits(const Matrix& matrix, const Matrix& uncertainty, const Eigensystem& system) {
    const int size = matrix.rows;
    Matrix found(size, size);
    std::vector<Complex> residuals(size);
    for (int i = 0; i < size; ++i) {
        for (int k = 0; k < size; ++k) residuals[k] = -system.values[k] * system.vectors[i][k];
        for (int j = 0; j < size; ++j) {
            const double slack = uncertainty[i][j] + kEpsilon * std::abs(matrix[i][j]);
            if (slack == 0 && matrix[i][j] == 0) continue;
            for (int k = 0; k < size; ++k) {
                residuals[k] += matrix[i][j] * system.vectors[j][k];
                found[i][k] += slack * size_of(system.vectors[j][k]);
            }
        }
        for (int k = 0; k < size; ++k) found[i][k] += size_of(residuals[k]);
    }
    return found;
}

// In the basis of the eigenvectors, each is moved by its own entry of the misfit, and pushed by every other one.
Vector error_bounds(const Matrix& matrix, const Matrix& uncertainty, const Eigensystem& system) {
    const int size = matrix.rows;
    const auto left = inverse(system.vectors);
    if (!left) return Vector(size, kInfinity);
    const Matrix misfit = misfits(matrix, uncertainty, system);
    Matrix roots(size, size);
    for (int i = 0; i < size; ++i) {
        for (int j = 0; j < size; ++j) add_multiple(roots[i], size_of((*left)[i][j]), misfit[j], size);
        for (int k = 0; k < size; ++k) roots[i][k] = std::sqrt(roots[i][k]);
    }
    Vector errors(size, 0.0);
    for (int i = 0; i < size; ++i)
        for (int k = 0; k < size; ++k) {
            const double mutual = roots[i][k] * roots[k][i];
            const double gap = std::sqrt(std::norm(system.values[i] - system.values[k]));
            errors[i] += mutual * ratio(mutual, std::max(gap, mutual));
        }
    return errors;
}

}  // namespace

Spectrum spectrum(const Matrix& matrix, const Matrix& uncertainty, const Thresholds& thresholds,
                  const std::function<Eigensystem(const Matrix&)>& decompose) {
    std::vector<Eigenvalue> found;
    for (const auto& block : blocks(pattern(matrix, uncertainty))) {
        if (length(block) == 1) found.push_back({matrix[block[0]][block[0]], uncertainty[block[0]][block[0]]});
        if (length(block) < 2) continue;
        const double top = largest(part(matrix, block, 1).entries), unit = top > 0 ? top : 1.0;
        const Matrix scaled = part(matrix, block, unit);  // Keeps products within the range of a float.
        const Eigensystem system = decompose(split(scaled, thresholds.splitting));
        const Vector errors = error_bounds(scaled, part(uncertainty, block, unit), system);
        for (int k = 0; k < length(block); ++k) {
            const Eigenvalue known{system.values[k] * unit, larger(0, thresholds.safety * errors[k] * unit)};
            found.push_back(std::isfinite(size_of(known.value)) ? known : Eigenvalue{0.0, kInfinity});
        }
    }
    const auto key = [](const Eigenvalue& each) { return std::pair(each.value.real(), each.value.imag()); };
    std::sort(found.begin(), found.end(), [&](const auto& a, const auto& b) { return key(a) > key(b); });
    Spectrum sorted;
    for (const auto& [value, error] : found) {
        sorted.values.push_back(value);
        sorted.errors.push_back(error);
    }
    return sorted;
}

}  // namespace small
