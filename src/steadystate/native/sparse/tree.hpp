// What a multifrontal factorisation needs to know of a pattern: its fronts, and where each entry and each update goes.
//
// A front is a small dense matrix. It gathers some entries and the updates of its children, eliminates its pivots,
// and leaves an update for its parent.
#pragma once

#include <vector>

namespace sparse {

inline constexpr int NONE = -1;

// A square matrix by compressed columns, without its values.
struct Pattern {
    int size;
    const int* starts;
    const int* rows;
    bool symmetric;  // Then only one of each pair of mirrored entries is given, and rows and columns have one order.
};

// A row or a column of a front.
struct Line {
    int index;      // In the matrix.
    int in_parent;  // Its place in the parent's front. NONE if it is complete here, and so can hold a pivot.
};

struct Node {
    int pivots = 0;  // They are its first rows and columns.
    int parent = NONE;
    std::vector<Line> rows, columns;
    std::vector<int> sources, places;  // Of its entries: among the matrix's values, and in the front by columns.

    void add_entries(const double* values, double* front) const;
};

struct Tree {
    int entries = 0;
    bool symmetric = false;
    std::vector<Node> nodes;  // Each comes directly after its descendants.
};

// The k-th pivot is meant to be in `row_order[k]` and `column_order[k]`. `solves` is the number expected of each
// factorisation: the more there are, the fewer zeros are worth storing for the sake of larger fronts.
Tree analyse(const Pattern& pattern, const int* row_order, const int* column_order, double solves);

}  // namespace sparse
