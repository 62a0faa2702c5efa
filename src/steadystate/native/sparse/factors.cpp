#include "factors.hpp"

#include <memory>
#include <utility>

namespace sparse {

void Factors::clear() {
    lower.clear();
    upper.clear();
    pivots.clear();
}

void Factors::solve(const double* rhs, double* x, bool transposed) const {
    const std::size_t size = pivots.size();
    std::vector<double> halfway(rhs, rhs + size);
    const std::unique_ptr<double[]> work(new double[size]);
    const Triangle& right = symmetric ? lower : upper;
    (transposed ? right : lower).solve(halfway.data(), work.get());
    for (const Pivot& pivot : pivots) {
        const int from = transposed ? pivot.column : pivot.row, to = transposed ? pivot.row : pivot.column;
        x[to] = symmetric ? halfway[from] / pivot.value : halfway[from];
    }
    (transposed ? lower : right).solve_transposed(x, work.get());
}

int Factors::sign() const {
    int sign = 1;
    std::vector<int> column_of(pivots.size());
    for (const Pivot& pivot : pivots) {
        column_of[pivot.row] = pivot.column;
        if (pivot.value < 0) sign = -sign;
    }
    // Each exchange that brings a pivot onto the diagonal turns the sign.
    for (int row = 0; row < static_cast<int>(column_of.size()); ++row) {
        while (column_of[row] != row) {
            std::swap(column_of[row], column_of[column_of[row]]);
            sign = -sign;
        }
    }
    return sign;
}

}  // namespace sparse
