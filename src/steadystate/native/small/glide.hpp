// Following a model loosely to a state, where its destination is beyond doubt.
//
// That is so if the error which builds up stays small all the way, and no other state lies close by the end.
#pragma once

#include "evidence.hpp"
#include "rosenbrock.hpp"

namespace small {

// Nothing on any doubt. Whether the state is stable is for the caller to see.
std::optional<Evidence> follow(Equations& equations, Rosenbrock& stepper, Work& work);

// Whether the errors of these steps cannot have changed where they end.
bool errors_stayed_small(const std::vector<Attempt>& steps);

}  // namespace small
