#include "evidence.hpp"

namespace small {

namespace {

constexpr double kShortStep = 1e-10;  // At the ghost of a fold, a Newton step this short leaves less than rounding.
constexpr double kLeftByRounding = 1e-12;      // A larger residual is no root, whatever the step.
constexpr double kRoundedZero = 8 * kEpsilon;  // A residual this small cannot be told from 0.
constexpr double kAlong = 1e-2;  // How far a continuum is followed to see that it is one, and not a multiple root.
constexpr double kOnContinuum = 1e-13;
constexpr int kReturns = 4;
constexpr double kLawRounding = 32 * kEpsilon;  // What the few operations of a rate law leave in its slope.
constexpr double kNoSlope = 1e-10;              // An elasticity below this may be rounding.
constexpr double kVisible = 1e-12;              // An imbalance that rounding does not explain.
constexpr double kNearlyLinear = 0.25;          // The share of a move that a Newton step fails to take back.

// The error of a law's coefficients counts against it.
double drift(const Row& law, double precision, const Vector& y, const Vector& start) {
    const double size = gross_sum(law, y);
    return ratio(std::abs(excess(law, y, start)) + precision * (size + gross_sum(law, start)), size);
}

bool is_root(const Balances& balances) {
    const double residual = largest(balances.h);
    return residual <= kRoundedZero || (residual <= kLeftByRounding && largest(balances.step) <= kShortStep);
}

// Steps with the Jacobian of the origin cannot undo a move along its null space. They return to a continuum.
bool continues_along(Equations& equations, const Balances& balances, Vector u) {
    const double scale = kAlong / largest(u);
    for (double& part : u) part *= scale;
    for (int count = 0; count < kReturns; ++count) {
        const Vector h = balances.residual(u);
        if (largest(h) <= kOnContinuum) break;
        add_multiple(u.data(), 1.0, balances.undo(h).data(), length(u));
    }
    const auto there = Balances::around(equations, balances.state(u));
    return there && largest(u) >= kAlong / 2 && largest(there->h) <= kOnContinuum;
}

// Nothing where the root is neither plainly simple nor plainly on a continuum.
std::optional<bool> lies_on_continuum(Equations& equations, const Balances& balances) {
    if (balances.free.empty()) return false;
    const Vector direction = balances.weakest(), change = times(balances.jacobian, direction);
    const double singular_value = std::sqrt(dot(change, change));
    if (singular_value > kRegular) return false;
    if (singular_value < kSingular && continues_along(equations, balances, direction)) return true;
    return std::nullopt;
}

bool acts_on_itself(const Equations& equations, int variable) {
    for (const Term& term : equations.network.rows[variable])
        for (int k = equations.first_slopes[term.index]; k < equations.first_slopes[term.index + 1]; ++k)
            if (equations.slopes[k].variable == variable) return true;
    return false;
}

// A variable with no slope left may be saturated, unless its own size is nothing to its balance anywhere.
bool may_be_saturated(Equations& equations, const Balances& balances) {
    for (int k = 0; k < length(balances.free); ++k) {
        const int i = balances.free[k];
        if (std::abs(balances.jacobian[i][k]) > kNoSlope || !acts_on_itself(equations, i)) continue;
        Vector shrunk = balances.at.y;
        for (double share : {0.5, 0.25, 1e-1, 1e-2, 1e-4, 1e-8, 1e-16, 1e-32, 1e-64}) {
            shrunk[i] = share * balances.at.y[i];
            if (!(imbalance(equations.network.rows[i], equations.linearise(shrunk)) <= kVisible)) return true;
        }
    }
    return false;
}

// For each slope: its rounding, and its change over twice the Newton step and the step that rounding could hide.
Vector slope_errors(Equations& equations, const Balances& balances, double precision) {
    Vector rounding(balances.h.size());
    for (int row = 0; row < length(rounding); ++row) rounding[row] = kEpsilon * uneven(row);
    Vector u = balances.undo(rounding);
    const double side = dot(u, balances.step) >= 0 ? 1 : -1;
    for (int k = 0; k < length(u); ++k)
        u[k] = 2 * (balances.step[k] + side * u[k]) + 8 * kEpsilon * uneven(balances.free[k]);
    Vector errors = equations.linearise(balances.state(u)).slopes;
    const Vector& slopes = balances.at.slopes;
    for (int k = 0; k < length(errors); ++k)
        errors[k] = std::abs(errors[k] - slopes[k]) + (kLawRounding + precision) * std::abs(slopes[k]);
    return errors;
}

// Pools that hide slow modes follow from the slopes, which do not vanish with the variables as rates do.
std::optional<Basis> basis_of_slopes(const Equations& equations, const Linearisation& at) {
    Vector steepest(at.v.size(), 0.0);
    for (int k = 0; k < length(at.slopes); ++k) {
        double& top = steepest[equations.slopes[k].process];
        top = std::max(top, std::abs(at.slopes[k]));
    }
    return equations.network.basis(steepest, at.y);
}

// As `network/reduction.py`, in coordinates w = T y: each variable itself, its pool, or a total.
bool reduce(Equations& equations, const Balances& balances, Evidence& found) {
    const auto basis = basis_of_slopes(equations, balances.at);
    if (!basis) return false;
    const int size = equations.size();
    Matrix T(size, size);
    std::vector<const Row*> balance_of(size);  // None for a total, which does not move.
    const auto set_coordinate = [&](int i, const Row& members, const Row* balance) {
        T[i][i] = 0;
        for (const auto& [index, value] : members) T[i][index] = value;
        balance_of[i] = balance;
    };
    for (int i = 0; i < size; ++i) set_coordinate(i, {{i, 1.0}}, &equations.network.rows[i]);
    for (const Pool& pool : basis->pools) set_coordinate(pool.variable, pool.members, &pool.balance);
    for (const Law& law : basis->laws) set_coordinate(law.variable, law.members, nullptr);
    const auto link = inverse(T);
    if (!link) return false;

    std::vector<int> moving;
    for (int i = 0; i < size; ++i)
        if (balance_of[i]) moving.push_back(i);
    const Vector errors = slope_errors(equations, balances, basis->precision);
    found.jacobian = found.uncertainty = Matrix(length(moving), length(moving));
    for (int row = 0; row < length(moving); ++row)
        for (const auto& [process, coefficient] : *balance_of[moving[row]])
            for (int k = equations.first_slopes[process]; k < equations.first_slopes[process + 1]; ++k)
                for (int column = 0; column < length(moving); ++column) {
                    const double weight = coefficient * (*link)[equations.slopes[k].variable][moving[column]];
                    found.jacobian[row][column] += weight * balances.at.slopes[k];
                    found.uncertainty[row][column] += std::abs(weight) * errors[k];
                }
    return all_finite(found.jacobian.entries) && all_finite(found.uncertainty.entries);
}

}  // namespace

std::optional<Evidence> evidence_for(Equations& equations, const Balances& balances) {
    const Linearisation& at = balances.at;
    if (!is_root(balances) || !at.finite_slopes || !equations.clear_of_roots(at.y)) return std::nullopt;
    const auto on_continuum = lies_on_continuum(equations, balances);
    if (!on_continuum.has_value()) return std::nullopt;
    Evidence found;
    found.on_continuum = *on_continuum;
    if (may_be_saturated(equations, balances) || !reduce(equations, balances, found)) return std::nullopt;
    found.y = at.y;
    found.gross = at.gross;
    found.distance = largest(balances.step);
    for (const Row& row : equations.network.rows) found.imbalances.push_back(imbalance(row, at));
    for (const Pool& pool : balances.basis.pools)
        found.pool_imbalance = larger(found.pool_imbalance, imbalance(pool.balance, at));
    for (const Law& law : balances.basis.laws)
        found.drift = larger(found.drift, drift(law.members, balances.basis.precision, at.y, equations.start));
    return found;
}

bool stands_alone(const Balances& balances, double radius) {
    Vector away = balances.weakest();
    for (double& part : away) part *= radius;
    Vector left = balances.undo(balances.residual(away));
    for (int k = 0; k < length(left); ++k) left[k] += away[k];
    return largest(left) <= kNearlyLinear * radius;
}

}  // namespace small
