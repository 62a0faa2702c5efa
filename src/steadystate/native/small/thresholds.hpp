// The thresholds that measuring needs. Their values and reasons are in Python; see `solving/taping.py`.
#pragma once

namespace small {

struct Thresholds {
    int most_newton_steps;
    double last_digits, contraction;      // Of Newton's method.
    double singular, regular;             // Singular values of the scaled Jacobian.
    double law_rounding, state_rounding;  // In a slope.
    double pool_gap;                      // In e-folds.
    double on_switch, off_zero;           // The disturbances that show a root to be of zero.
    double splitting, safety;             // For the error bounds of eigenvalues.
};

}  // namespace small
