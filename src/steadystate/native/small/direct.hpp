// The first two attempts of `solving/dynamics/direct.py`, on the residuals that `approach.py` describes.
#pragma once

#include "engine.hpp"
#include "evidence.hpp"

namespace small {

// A plain state with no negative species, from the engine alone. Nothing if the first root met is not such a one.
std::optional<Evidence> search(Equations& equations, const Parameters& parameters, Work& work);

}  // namespace small
