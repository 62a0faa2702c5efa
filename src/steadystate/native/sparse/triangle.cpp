#include "triangle.hpp"

#include <algorithm>

#include "blas.hpp"
#include "scatter.hpp"

namespace sparse {
namespace {

constexpr int DENSE_PIVOTS = 4, DENSE_ENTRIES = 120;  // A smaller panel does not repay gathering and a call of BLAS.

bool is_dense(int lines, int pivots) { return pivots >= DENSE_PIVOTS && lines * pivots >= DENSE_ENTRIES; }

template <typename Value>
Value* extended(std::vector<Value>& values, std::size_t& used, std::size_t more) {
    if (values.size() < used + more) values.resize(used + more);
    used += more;
    return values.data() + used - more;
}

}  // namespace

Triangle::Room Triangle::add_panel(int lines, int pivots) {
    panels_.push_back({lines, pivots, lines_used_, values_used_});
    const std::size_t height = lines;
    return {extended(lines_, lines_used_, height), extended(values_, values_used_, height * pivots)};
}

void Triangle::clear() {
    panels_.clear();
    lines_used_ = values_used_ = 0;
}

void Triangle::solve(double* x, double* work) const {
    for (const Panel& panel : panels_) {
        const int height = panel.lines, width = panel.pivots;
        const int* lines = lines_.data() + panel.first_line;
        const double* values = values_.data() + panel.first_value;
        const bool dense = is_dense(height, width);
        const int by_loops = dense ? width : height;
        for (int k = 0; k < width; ++k) {
            const double* column = values + k * height;
            const double known = work[k] = x[lines[k]] *= column[k];
            scatter(lines, k + 1, by_loops, [=](auto i, int line) { x[line] -= column[i] * known; });
        }
        if (by_loops == height) continue;
        std::fill(work + width, work + height, 0.0);
        blas::subtract_image({values + width, height - width, width, height}, work, work + width);
        scatter(lines, width, height, [=](auto i, int line) { x[line] += work[i]; });
    }
}

void Triangle::solve_transposed(double* x, double* work) const {
    for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
        const int height = panel->lines, width = panel->pivots;
        const int* lines = lines_.data() + panel->first_line;
        const double* values = values_.data() + panel->first_value;
        const int by_loops = is_dense(height, width) ? width : height;
        for (int i = 0; i < height; ++i) work[i] = x[lines[i]];
        if (by_loops < height) {
            blas::subtract_transposed_image({values + width, height - width, width, height}, work + width, work);
        }
        for (int k = width - 1; k >= 0; --k) {
            const double* column = values + k * height;
            double unknown = work[k];
            for (int i = by_loops - 1; i > k; --i) unknown -= column[i] * work[i];
            x[lines[k]] = work[k] = unknown * column[k];
        }
    }
}

}  // namespace sparse
