#include "front.hpp"

#include <algorithm>
#include <cmath>

#include "blas.hpp"
#include "scatter.hpp"

namespace sparse {
namespace {

constexpr int PANEL = 24;       // Pivots that update the rest in one matrix product.
constexpr int SPARE_ROWS = 16;  // Added to a front that has to grow, so that it seldom does so again.

double largest_size(const double* first, const double* last) {
    double even = 0, odd = 0;  // Two maxima, since each comparison has to wait for the one before.
    for (; first + 1 < last; first += 2) {
        even = std::max(even, std::abs(first[0]));
        odd = std::max(odd, std::abs(first[1]));
    }
    return std::max({even, odd, first < last ? std::abs(*first) : 0.0});
}

}  // namespace

void Front::open(const Node& node, const double* values) {
    node_ = &node;
    rows_ = node.rows;
    columns_ = node.columns;
    stride_ = height();
    complete_ = node.pivots;
    done_ = 0;
    const std::size_t size = rows_.size() * columns_.size();
    if (values_.size() < size) values_.resize(size);
    std::fill_n(values_.begin(), size, 0.0);
    node.add_entries(values, values_.data());
}

void Front::add_update(Front& child) {
    if (child.postponed()) take_postponed(child);
    const int first = child.done_, last = child.height();
    places_.resize(last);
    for (int i = first; i < last; ++i) places_[i] = child.rows_[i].in_parent;
    for (int j = first; j < child.width(); ++j) {
        const double* from = child.column(j);
        double* to = column(child.columns_[j].in_parent);
        scatter(places_.data(), first, last, [=](auto i, int row) { to[row] += from[i]; });
    }
}

// They go at the end, so that the places of all other lines stay as the tree has them.
void Front::take_postponed(Front& child) {
    const int old_height = height(), old_width = width(), old_stride = stride_;
    for (int k = child.done_; k < child.complete_; ++k) {
        rows_.push_back(child.rows_[k]);
        columns_.push_back(child.columns_[k]);
        child.rows_[k].in_parent = height() - 1;
        child.columns_[k].in_parent = width() - 1;
    }
    if (height() > stride_) stride_ = height() + SPARE_ROWS;
    values_.resize(std::max(values_.size(), columns_.size() * stride_));
    if (stride_ != old_stride) {
        for (int j = old_width - 1; j >= 0; --j) {
            const double* old = values_.data() + static_cast<std::size_t>(j) * old_stride;
            if (j) std::copy_backward(old, old + old_height, column(j) + old_height);
            std::fill(column(j) + old_height, column(j + 1), 0.0);
        }
    }
    std::fill(column(old_width), column(width()), 0.0);
}

void Front::bring_postponed_forward() {
    const int planned_rows = static_cast<int>(node_->rows.size());
    const int planned_columns = static_cast<int>(node_->columns.size());
    for (int k = 0; planned_rows + k < height(); ++k, ++complete_) {
        swap_rows(complete_, planned_rows + k, 0);
        swap_columns(complete_, planned_columns + k);
    }
}

void Front::swap_rows(int a, int b, int first_column) {
    if (a == b) return;
    std::swap(rows_[a], rows_[b]);
    for (int j = first_column; j < width(); ++j) std::swap(column(j)[a], column(j)[b]);
}

void Front::swap_columns(int a, int b) {
    if (a == b) return;
    std::swap(columns_[a], columns_[b]);
    std::swap_ranges(column(a), column(a) + height(), column(b));
}

bool Front::eliminate(Factors& factors, Pacer& pacer) {
    bring_postponed_forward();
    if (trial_.size() < rows_.size()) trial_.resize(rows_.size());
    int untried = complete_;  // The columns from here to `complete_` have been refused.
    while (done_ < untried) {
        const int first = done_;
        while (done_ < std::min(untried, first + PANEL)) {
            if (try_pivot(first)) {
                ++done_;
            } else {
                swap_columns(done_, --untried);
            }
        }
        if (done_ == first) break;
        store_lower(first, factors);
        update_rest(first, store_upper(first, factors));
        pacer.count(static_cast<double>(done_ - first) * height() * width());
    }
    return node_->parent != NONE || !postponed();
}

// Makes the next column one of L, in the panel that starts at `first`. If it has no good pivot, it is left as it was.
bool Front::try_pivot(int first) {
    const int k = done_, end = height();
    double* trial = trial_.data();
    std::copy(column(k) + first, column(k) + end, trial + first);
    for (int j = first; j < k; ++j) blas::subtract_multiple(trial[j], column(j) + j + 1, trial + j + 1, k - j - 1);
    blas::subtract_image({column(first) + k, end - k, k - first, stride_}, trial + first, trial + k);

    const double best = largest_size(trial + k, trial + complete_);
    if (!(std::isnormal(best) && best >= threshold_ * largest_size(trial + complete_, trial + end))) return false;
    int row = k;
    while (std::abs(trial[row]) != best) ++row;
    swap_rows(k, row, first);
    std::swap(trial[k], trial[row]);

    double* kept = column(k);
    std::copy(trial + first, trial + k + 1, kept + first);
    const double reciprocal = 1 / trial[k];
    std::transform(trial + k + 1, trial + end, kept + k + 1, [=](double entry) { return entry * reciprocal; });
    return true;
}

void Front::store_lower(int first, Factors& factors) {
    const int lines = height() - first;
    const Triangle::Room room = factors.lower.add_panel(lines, done_ - first);
    for (int i = 0; i < lines; ++i) room.lines[i] = rows_[first + i].index;
    for (int k = first; k < done_; ++k) {
        double* stored = room.values + (k - first) * lines;
        std::copy_n(column(k) + first, lines, stored);
        stored[k - first] = 1.0;
        factors.pivots.push_back({rows_[k].index, columns_[k].index, column(k)[k]});
    }
}

// Works out the panel's rows of U. They are stored as columns, which are returned.
const double* Front::store_upper(int first, Factors& factors) {
    const int lines = width() - first, pivots = done_ - first, later = lines - pivots;
    const Triangle::Room room = factors.upper.add_panel(lines, pivots);
    for (int j = 0; j < lines; ++j) {
        room.lines[j] = columns_[first + j].index;
        const double* from = column(first + j) + first;
        double* to = room.values + j;
        for (std::ptrdiff_t k = 0; k < pivots; ++k) to[k * lines] = from[k];
    }
    for (int k = 0; k < pivots; ++k) room.values[k * lines + k] = 1 / room.values[k * lines + k];
    double* beyond = room.values + pivots;
    double multipliers[PANEL];
    for (int k = 1; k < pivots; ++k) {
        for (int m = 0; m < k; ++m) multipliers[m] = column(first + m)[first + k];
        blas::subtract_image({beyond, later, k, lines}, multipliers, beyond + k * lines);
    }
    return room.values;
}

void Front::update_rest(int first, const double* upper) {
    const int pivots = done_ - first, lines = width() - first;
    const blas::Block L{column(first) + done_, height() - done_, pivots, stride_};
    const blas::Block U{upper + pivots, lines - pivots, pivots, lines};
    blas::subtract_product_with_transposed(L, U, column(done_) + done_, stride_);
}

}  // namespace sparse
