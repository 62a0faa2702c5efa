#include "polynomial.hpp"

#include <algorithm>
#include <memory>

namespace sparse {

void Polynomial::evaluate(const double* y, double* sums) const {
    std::vector<double> variables(size + 1, 1.0);
    std::copy_n(y, size, variables.begin());
    const std::unique_ptr<double[]> values(new double[products]);
    for (int k = 0; k < products; ++k) values[k] = variables[factors[k]];
    for (std::size_t first = products; first < factors.size(); first += products) {
        for (int k = 0; k < products; ++k) values[k] *= variables[factors[first + k]];
    }
    for (int row = 0; row < size; ++row) {
        double even = 0, odd = 0;  // Two sums, since each addition has to wait for the one before.
        int entry = starts[row];
        for (; entry + 1 < starts[row + 1]; entry += 2) {
            even += coefficients[entry] * values[terms[entry]];
            odd += coefficients[entry + 1] * values[terms[entry + 1]];
        }
        if (entry < starts[row + 1]) even += coefficients[entry] * values[terms[entry]];
        sums[row] = even + odd;
    }
}

}  // namespace sparse
