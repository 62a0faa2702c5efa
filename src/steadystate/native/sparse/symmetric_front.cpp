#include "symmetric_front.hpp"

#include <algorithm>
#include <cmath>

#include "blas.hpp"
#include "scatter.hpp"

namespace sparse {
namespace {

constexpr int PANEL = 40;  // Pivots that update the rest together.
constexpr int STRIP = 64;  // Columns that one matrix product updates. It spills over the diagonal by as much.

}  // namespace

void SymmetricFront::open(const Node& node, const double* values) {
    node_ = &node;
    size_ = static_cast<int>(node.rows.size());
    values_.resize(std::max(values_.size(), node.rows.size() * node.rows.size()));
    std::fill(column(0), column(std::min(STRIP, size_)), 0.0);
    for (int j = STRIP; j < size_; ++j) std::fill(column(j) + j - STRIP, column(j + 1), 0.0);
    node.add_entries(values, values_.data());
}

// A child's lines are in the same order here, so its lower triangle stays below the diagonal.
void SymmetricFront::add_update(SymmetricFront& child) {
    const int first = child.node_->pivots, last = child.size_;
    places_.resize(last);
    for (int i = first; i < last; ++i) places_[i] = child.node_->rows[i].in_parent;
    for (int j = first; j < last; ++j) {
        const double* from = child.column(j);
        double* to = column(places_[j]);
        scatter(places_.data(), j, last, [=](auto i, int row) { to[row] += from[i]; });
    }
}

bool SymmetricFront::eliminate(Factors& factors, Pacer& pacer) {
    for (int first = 0; first < node_->pivots; first += PANEL) {
        const int last = std::min(first + PANEL, node_->pivots), lines = size_ - first;
        const Triangle::Room room = factors.lower.add_panel(lines, last - first);
        for (int i = 0; i < lines; ++i) room.lines[i] = node_->rows[first + i].index;
        if (!make_panel(first, last, room.values, factors)) return false;
        update_rest(first, last, room.values);
        pacer.count(static_cast<double>(last - first) * lines * lines / 2);
    }
    return true;
}

// The front's own columns become those of L D, and `lower` gets those of L.
bool SymmetricFront::make_panel(int first, int last, double* lower, Factors& factors) {
    const int lines = size_ - first;
    double multipliers[PANEL];
    for (int k = 0; k < last - first; ++k) {
        double* own = column(first + k) + first;
        for (int m = 0; m < k; ++m) multipliers[m] = column(first + m)[first + k];
        blas::subtract_image({lower + k, lines - k, k, lines}, multipliers, own + k);
        if (!std::isnormal(own[k])) return false;
        const int index = node_->rows[first + k].index;
        factors.pivots.push_back({index, index, own[k]});
        const double reciprocal = 1 / own[k];
        double* stored = lower + k * lines;
        stored[k] = 1.0;
        std::transform(own + k + 1, own + lines, stored + k + 1, [=](double entry) { return entry * reciprocal; });
    }
    return true;
}

void SymmetricFront::update_rest(int first, int last, const double* lower) {
    for (int j = last; j < size_; j += STRIP) {
        const blas::Block L{lower + (j - first), size_ - j, last - first, size_ - first};
        const blas::Block LD{column(first) + j, std::min(STRIP, size_ - j), last - first, size_};
        blas::subtract_product_with_transposed(L, LD, column(j) + j, size_);
    }
}

}  // namespace sparse
