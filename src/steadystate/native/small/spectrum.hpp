// The first look of `numerics/eigenvalues.py` at a matrix whose entries are uncertain, with the same error bounds.
#pragma once

#include <functional>

#include "dense.hpp"

namespace small {

struct Eigenvalue {
    Complex value;
    double error;
};

struct Eigensystem {
    std::vector<Complex> values;
    Dense<Complex> vectors;  // One in each column.
};

// Rightmost first. `decompose` is a library's eigensolver.
std::vector<Eigenvalue> spectrum(const Matrix& matrix, const Matrix& uncertainty,
                                 const std::function<Eigensystem(const Matrix&)>& decompose);

}  // namespace small
