// A quick test of whether a matrix has a growing mode, at a tenth of the cost of its eigenvalues.
#pragma once

#include "dense.hpp"

namespace small {

// The strongly connected parts of a graph. Each eigenvalue of a matrix with that pattern belongs to one of them.
std::vector<std::vector<int>> blocks(Dense<char> reaches);

// Whether every eigenvalue has a negative real part, by Routh's test. Rounding may turn a yes into a no.
bool is_hurwitz(Matrix matrix);

}  // namespace small
