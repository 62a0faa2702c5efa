// The sizes of the terms in an elimination, which tell `uncover` in numerics/elimination.py how much has cancelled.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "elimination.hpp"

namespace exact {

// The logarithm of the heaviest term of each row.
inline std::vector<double> heaviest_terms(const std::vector<Row>& rows, const std::vector<double>& ln_columns) {
    std::vector<double> heaviest(rows.size(), -std::numeric_limits<double>::infinity());
    for (Index i = 0; i < rows.size(); ++i) {
        for (const Entry& entry : rows[i]) {
            heaviest[i] = std::max(heaviest[i], ln_magnitude(entry.value) + ln_columns.at(entry.column));
        }
    }
    return heaviest;
}

// Raises `gross[step.origin]` to the heaviest term that went into the step's row, through the rows subtracted from it.
inline void inherit_terms(const Reduced& step, std::vector<double>& gross) {
    double& own = gross[step.origin];
    for (const Multiple& multiple : step.subtracted) {
        if (multiple.value != 0) own = std::max(own, std::log(std::fabs(multiple.value)) + gross[multiple.origin]);
    }
}

inline double ln_pivot_term(const Reduced& step, const std::vector<double>& ln_columns) {
    return ln_magnitude(step.pivot_value()) - ln_magnitude(step.divisor) + ln_columns[*step.pivot];
}

}  // namespace exact
