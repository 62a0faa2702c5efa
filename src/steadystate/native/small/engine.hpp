// LMTR for a small dense problem. It makes the steps of `engines/`, and stops as `solving/descent.py` does.
#pragma once

#include "balances.hpp"

namespace small {

// As in `engines/parameters.py`, which gives the values.
struct Parameters {
    double eta, theta, lambda0, rho1, rho2, upsilon1, upsilon2, mu_min;
};

class Problem {
   public:
    virtual ~Problem() = default;
    virtual Vector residual(const Vector& u) = 0;
    // Only ever called at the point of the last residual.
    virtual Matrix jacobian(const Vector& u) = 0;
};

struct Goal {
    double norm_h;
    int patience;  // The iterations in a row that may fail to halve the norm.
};

struct Descent {
    Vector u;  // The best point met.
    bool reached;
};

Descent descend(Problem& problem, Vector start, const Parameters& parameters, Goal goal, Work& work);

}  // namespace small
