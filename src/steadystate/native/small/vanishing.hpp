// The evidence that variables which the integration has lost sight of do go to zero, as in `verification/vanishing.py`.
#pragma once

#include "equations.hpp"

namespace small {

// Whether the model has no scale of its own beneath `tops` in the variables that are `gone`, with the others as in y.
bool nothing_hidden(Equations& equations, const Vector& y, const Mask& gone, const Vector& tops);

}  // namespace small
