// The dense matrix of one node, with threshold pivoting. A column without a good pivot is left to the parent.
#pragma once

#include <cstddef>
#include <vector>

#include "factors.hpp"
#include "pacer.hpp"
#include "tree.hpp"

namespace sparse {

class Front {
   public:
    // A pivot is at least `threshold` times the largest entry of its column.
    explicit Front(double threshold) : threshold_(threshold) {}

    // Starts as the node's own entries of the matrix.
    void open(const Node& node, const double* values);
    // Adds the update that a child has left, with the rows and columns that it could not eliminate.
    void add_update(Front& child);
    // False if a column is left over and there is no parent.
    bool eliminate(Factors& factors, Pacer& pacer);

    const Node* node() const { return node_; }

   private:
    int postponed() const { return complete_ - done_; }
    int height() const { return static_cast<int>(rows_.size()); }
    int width() const { return static_cast<int>(columns_.size()); }
    double* column(int j) { return values_.data() + static_cast<std::size_t>(j) * stride_; }

    void take_postponed(Front& child);
    void bring_postponed_forward();
    void swap_rows(int a, int b, int first_column);
    void swap_columns(int a, int b);
    bool try_pivot(int first);
    void store_lower(int first, Factors& factors);
    const double* store_upper(int first, Factors& factors);
    void update_rest(int first, const double* upper);

    double threshold_;
    const Node* node_ = nullptr;
    std::vector<Line> rows_, columns_;
    std::vector<double> values_, trial_;
    std::vector<int> places_;  // Of the rows of the update that is being added.
    int stride_ = 0;
    int complete_ = 0;  // The leading rows and columns that no later update reaches.
    int done_ = 0;      // The pivots among them so far.
};

}  // namespace sparse
