// The residual around a guess, each balance over its turnover and each law over its size, and Newton's method on it.
#pragma once

#include "equations.hpp"

namespace small {

// The unknowns u are relative changes of the variables that are not zero. The guess is u = 0.
class Balances {
   public:
    // Nothing if a rate is undefined there, or the pools are not found.
    static std::optional<Balances> around(Equations& equations, const Vector& y);

    Vector state(const Vector& u) const;
    Vector residual(const Vector& u) const;
    Matrix jacobian_at(const Vector& u) const { return scaled_slopes(equations_->linearise(state(u)).slopes); }
    // The shortest step from the guess that removes a residual, to first order.
    Vector correction(const Vector& h) const { return factors_->correction(h); }
    // The direction of unit length in which the residual changes least.
    Vector weakest() const { return factors_->weakest(); }

    Linearisation at;
    Basis basis;
    std::vector<int> free;
    Vector h;  // The variables' own balances, then those of the pools, then the laws.
    Matrix jacobian;
    Vector step;  // Newton's.

   private:
    Balances(Equations& equations, Linearisation point, Basis pools);
    const Row& balance(int row) const;
    int balance_count() const { return length(at.y) + length(basis.pools); }
    Vector scaled(const Vector& y, const Vector& v) const;
    Matrix scaled_slopes(const Vector& slopes) const;

    Equations* equations_;
    Vector scales_;
    std::optional<LeastSquares> factors_;
};

// The last point to which Newton's method contracts from y. `residuals` gets the largest entry of h at each.
std::optional<Balances> polished(Equations& equations, const Vector& y, Vector& residuals);

// How far the total of a law has moved from that of the start.
double excess(const Row& law, const Vector& y, const Vector& start);

}  // namespace small
