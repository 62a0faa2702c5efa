// The lower triangle of one node's dense matrix, for L D L' with the pivots in their given order.
#pragma once

#include <cstddef>
#include <vector>

#include "factors.hpp"
#include "pacer.hpp"
#include "tree.hpp"

namespace sparse {

class SymmetricFront {
   public:
    void open(const Node& node, const double* values);
    void add_update(SymmetricFront& child);
    // False at a zero pivot.
    bool eliminate(Factors& factors, Pacer& pacer);

    const Node* node() const { return node_; }

   private:
    double* column(int j) { return values_.data() + static_cast<std::size_t>(j) * size_; }

    bool make_panel(int first, int last, double* lower, Factors& factors);
    void update_rest(int first, int last, const double* lower);

    const Node* node_ = nullptr;
    std::vector<double> values_;
    std::vector<int> places_;  // Of the lines of the update that is being added.
    int size_ = 0;
};

}  // namespace sparse
