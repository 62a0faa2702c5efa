// The measures that `verification/` takes of a point. Nothing is decided here.
#pragma once

#include "balances.hpp"

namespace small {

// The Jacobian within the totals, and a bound on the error of each entry.
struct Reduced {
    Matrix jacobian, uncertainty;
};

// It reads the equations, and so holds only until their settings change.
class Point {
   public:
    Point(Equations& model, Balances polished) : equations(model), balances(std::move(polished)) {}

    // Whether every slope is finite, and no root is taken of a number that may be zero or negative.
    bool smooth() const { return balances.at.finite_slopes && equations.clear_of_roots(balances.at.y); }
    Vector imbalances() const;
    double pool_imbalance() const;
    double drift() const;
    // The part of the residual that the Newton step does not remove.
    double left() const;
    // The largest entry of J(x)^-1 (J(x + d) - J(x)) d, for the Newton step d.
    double bend() const;
    // An estimate of the smallest singular value of the scaled Jacobian.
    double weakest_slope() const;
    // The share of a relative move along that direction which one Newton step fails to take back.
    double nonlinearity(double radius) const;
    // The residual after a relative move of this length along that direction, and so many steps back to the roots.
    double residual_along(double distance, int returns) const;
    // How strongly each variable acts on its own balance. It is infinite where the variable is no part of that.
    Vector own_elasticities() const;
    // Nothing if the pools are not found, or an entry is no number.
    std::optional<Reduced> reduced() const;

    Equations& equations;
    Balances balances;

   private:
    Vector slope_errors(double precision) const;
};

}  // namespace small
