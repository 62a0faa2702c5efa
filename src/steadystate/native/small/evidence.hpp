// The measures of `verification/` for a plain state: one at which every law is smooth, and that is no multiple root.
//
// Nothing is granted here. The caller holds the figures against its tolerance, and reads the eigenvalues.
#pragma once

#include "balances.hpp"

namespace small {

struct Evidence {
    Vector y, gross;
    Vector imbalances;  // For each variable.
    double pool_imbalance = 0, drift = 0, distance = 0;
    bool on_continuum = false;
    Matrix jacobian, uncertainty;  // Within the totals, and a bound on the error of each entry.
};

// Nothing unless the guess of the balances is plainly a simple root, or plainly on a continuum.
std::optional<Evidence> evidence_for(Equations& equations, const Balances& balances);

// Whether the balances are nearly linear within a relative radius, along the way in which they are weakest.
bool stands_alone(const Balances& balances, double radius);

}  // namespace small
