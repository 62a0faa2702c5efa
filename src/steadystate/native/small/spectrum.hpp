// The first look of `numerics/eigenvalues.py` at a matrix whose entries are uncertain, with the same error bounds.
#pragma once

#include <functional>

#include "dense.hpp"
#include "thresholds.hpp"

namespace small {

struct Spectrum {
    std::vector<Complex> values;  // Rightmost first.
    Vector errors;
};

struct Eigensystem {
    std::vector<Complex> values;
    Dense<Complex> vectors;  // One in each column.
};

// `decompose` is a library's eigensolver. Where it fails, it gives NaN.
Spectrum spectrum(const Matrix& matrix, const Matrix& uncertainty, const Thresholds& thresholds,
                  const std::function<Eigensystem(const Matrix&)>& decompose);

}  // namespace small
