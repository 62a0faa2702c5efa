// A stiff step, with an estimate of its own error and of all that has built up before it.
//
// The method is Rodas4, with the coefficients of Hairer and Wanner's rodas.f. With G = I/(gamma h) - J, stage i solves
// G K_i = f(y + sum a_ij K_j) + sum (c_ij/h) K_j. It is L-stable, so a long step is a step of Newton's method.
// Each conservation law takes the place of one row of G, so the totals hold however long the step is.
#pragma once

#include "equations.hpp"

namespace small {

// LU without exchanges, on a pattern that is worked out once. A bad pivot only fails a step.
class FixedLU {
   public:
    // The rows marked `last` are long, and are eliminated after all others.
    FixedLU(std::vector<Mask> pattern, const Mask& last);
    // Overwrites the matrix. Returns whether its determinant is positive.
    bool factorise(Matrix& matrix) const;
    void solve(const Matrix& factors, Vector& x) const;

   private:
    struct Pivot {
        int place;
        std::vector<int> below, beside;  // The later rows in its column, and the later columns in its row.
    };
    std::vector<Pivot> pivots_;
};

// Each is the largest over the variables, relative to |y| + its level.
struct Attempt {
    double error = 0;  // It goes with the fourth power of the length of the step.
    double move = 0;
    double spread = 0;   // The error of all steps so far, carried along by the linearised equations.
    bool sound = false;  // If not, the result is no number, or the step is so long that it damps a mode which grows.
};

class Rosenbrock {
   public:
    // It serves until the `version` of the equations changes.
    explicit Rosenbrock(Equations& equations);
    // Below its level, the error of a variable counts as absolute. One that has fallen beneath the share `trace` of
    // its level is taken to be off by that much, so that the spread shows it if it grows back.
    void start(const Vector& state, const Vector& first_spread, const Vector& levels, double trace = 0);
    // Nothing changes until `accept`.
    Attempt attempt(double h);
    void accept();
    // The diagonal blocks of h J, in relative terms, that may have a mode which grows by more than `growth` e-folds in
    // a step, less that on the diagonal. Those in which the step is short beside every mode are left out, and so are
    // variables at exactly zero.
    std::vector<Matrix> growing_blocks(double h, double growth) const;

    Vector y, spread;
    Vector peaks;  // The largest size that each variable has had.

   private:
    void linearise();
    void change_at(const Vector& state, Vector& change);
    void solve(Vector& right) const;

    Equations& equations_;
    FixedLU lu_;
    Linearisation at_;
    Matrix jacobian_, factors_;             // The first is -J.
    std::vector<std::vector<int>> blocks_;  // Of J.
    std::array<Vector, 6> stages_;
    Vector levels_, change_, rates_, after_, carried_, power_, totals_;
    double trace_ = 0;
};

}  // namespace small
