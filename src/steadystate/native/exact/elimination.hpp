// Exact Gaussian elimination, with the same steps and results as `eliminate` in numerics/elimination.py.
#pragma once

#include <optional>
#include <vector>

#include "pacer.hpp"
#include "row.hpp"

namespace exact {

struct Multiple {
    Index origin;
    double value;
};

// Row `origin` after elimination: `row / divisor` is the input row less the multiples of earlier reduced rows.
struct Reduced {
    Index origin = 0;
    Row row;
    std::optional<Index> pivot;  // None if the row vanished.
    Integer divisor = 1;
    std::vector<Multiple> subtracted;

    const Integer& pivot_value() const;
};

// A pivot is among the heaviest entries of its row.
struct Weights {
    std::vector<double> ln_columns;
    double slack;  // The e-folds by which it may be lighter than the heaviest.
};

// The number of columns up to the last that has an entry.
std::size_t width_of(const std::vector<Row>& rows);

// The rows in the order in which they became final.
std::vector<Reduced> eliminate(std::vector<Row> rows, const std::optional<Weights>& weights, Pacer& pacer);

}  // namespace exact
