// A = L U, or L D L' if it is symmetric, up to the order of rows and columns.
#pragma once

#include <vector>

#include "triangle.hpp"

namespace sparse {

struct Pivot {
    int row, column;
    double value;
};

struct Factors {
    Triangle lower, upper;  // The lines of `lower` are rows of A, and those of `upper` are columns.
    std::vector<Pivot> pivots;
    bool symmetric = false;  // Then `upper` is empty.

    void clear();
    void solve(const double* rhs, double* x, bool transposed) const;
    int sign() const;  // Of the determinant.
};

}  // namespace sparse
