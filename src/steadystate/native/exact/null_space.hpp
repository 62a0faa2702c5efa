// The null space of integer rows, the same as that of `null_space` in numerics/elimination.py.
#pragma once

#include <vector>

#include "pacer.hpp"
#include "row.hpp"

namespace exact {

struct NullVector {
    Index free;  // The column that no other vector of the basis has.
    Row entries;
};

std::vector<NullVector> null_space(std::vector<Row> rows, std::size_t width, Pacer& pacer);

}  // namespace exact
