// A lower triangular factor: L, or the transpose of U. It is a sequence of dense panels.
#pragma once

#include <cstddef>
#include <vector>

namespace sparse {

class Triangle {
   public:
    // Room for a panel with a column for each pivot. Its first lines are those of the pivots, and what lies
    // above their diagonal is not read. The diagonal holds its reciprocals.
    struct Room {
        int* lines;
        double* values;
    };
    Room add_panel(int lines, int pivots);

    void clear();  // The memory is kept.
    std::size_t entries() const { return values_used_; }

    // Each solves in place, for an x that is indexed as the lines are. `work` is as long as x.
    void solve(double* x, double* work) const;
    void solve_transposed(double* x, double* work) const;

   private:
    struct Panel {
        int lines, pivots;
        std::size_t first_line, first_value;
    };
    std::vector<Panel> panels_;
    std::vector<int> lines_;
    std::vector<double> values_;
    std::size_t lines_used_ = 0, values_used_ = 0;
};

}  // namespace sparse
