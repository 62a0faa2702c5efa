// Sums of products of variables, with a sparse row of coefficients for each sum.
#pragma once

#include <vector>

namespace sparse {

struct Polynomial {
    int size;  // Of the variables, and of the sums. The variable of that number is the constant 1.
    int products;
    std::vector<int> factors;  // The first variable of every product, then the second, and so on.
    std::vector<int> starts, terms;
    std::vector<double> coefficients;

    void evaluate(const double* y, double* sums) const;
};

}  // namespace sparse
