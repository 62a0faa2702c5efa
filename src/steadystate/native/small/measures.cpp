#include "measures.hpp"

namespace small {

namespace {

bool acts_on_itself(const Equations& equations, int variable) {
    for (const Term& term : equations.network.rows[variable])
        for (int k = equations.first_slopes[term.index]; k < equations.first_slopes[term.index + 1]; ++k)
            if (equations.slopes[k].variable == variable) return true;
    return false;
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

}  // namespace

Vector Point::imbalances() const {
    Vector found;
    for (const Row& row : equations.network.rows) found.push_back(imbalance(row, balances.at));
    return found;
}

double Point::pool_imbalance() const {
    double worst = 0;
    for (const Pool& pool : balances.basis.pools) worst = larger(worst, imbalance(pool.balance, balances.at));
    return worst;
}

// The error of a law's coefficients counts against it.
double Point::drift() const {
    const Vector &y = balances.at.y, &start = equations.start;
    double worst = 0;
    for (const Law& law : balances.basis.laws) {
        const double size = gross_sum(law.members, y);
        const double error = balances.basis.precision * (size + gross_sum(law.members, start));
        worst = larger(worst, ratio(std::abs(excess(law.members, y, start)) + error, size));
    }
    return worst;
}

double Point::left() const {
    Vector rest = times(balances.jacobian, balances.step);
    add_multiple(rest.data(), 1.0, balances.h.data(), length(rest));
    return largest(rest);
}

double Point::bend() const {
    Vector change = times(balances.jacobian_at(balances.step), balances.step);
    add_multiple(change.data(), -1.0, times(balances.jacobian, balances.step).data(), length(change));
    return largest(balances.correction(change));
}

double Point::weakest_slope() const {
    if (balances.free.empty()) return kInfinity;
    const Vector change = times(balances.jacobian, balances.weakest());
    return std::sqrt(dot(change, change));
}

double Point::nonlinearity(double radius) const {
    Vector away = balances.weakest();
    for (double& part : away) part *= radius;
    Vector rest = balances.correction(balances.residual(away));
    add_multiple(rest.data(), 1.0, away.data(), length(rest));
    return largest(rest) / radius;
}

// Steps with the Jacobian of the origin cannot undo a move along its null space. They return to a continuum.
double Point::residual_along(double distance, int returns) const {
    Vector u = balances.weakest();
    const double scale = distance / largest(u);
    for (double& part : u) part *= scale;
    double lowest = kInfinity;
    for (int count = 0; count <= returns && largest(u) >= distance / 2; ++count) {
        const Vector h = balances.residual(u);
        lowest = std::min(lowest, largest(h));
        add_multiple(u.data(), 1.0, balances.correction(h).data(), length(u));
    }
    return lowest;
}

Vector Point::own_elasticities() const {
    Vector found(balances.at.y.size(), kInfinity);
    for (int k = 0; k < length(balances.free); ++k)
        if (const int i = balances.free[k]; acts_on_itself(equations, i)) found[i] = std::abs(balances.jacobian[i][k]);
    return found;
}

// For each slope: its rounding, and its change over twice the Newton step and the step that rounding could hide.
Vector Point::slope_errors(double precision) const {
    Vector rounding(balances.h.size());
    for (int row = 0; row < length(rounding); ++row) rounding[row] = kEpsilon * uneven(row);
    Vector u = balances.correction(rounding);
    const double side = dot(u, balances.step) >= 0 ? 1 : -1;
    for (int k = 0; k < length(u); ++k)
        u[k] = 2 * (balances.step[k] + side * u[k]) + equations.thresholds.state_rounding * uneven(balances.free[k]);
    Vector errors = equations.linearise(balances.state(u)).slopes;
    const Vector& slopes = balances.at.slopes;
    for (int k = 0; k < length(errors); ++k)
        errors[k] =
            std::abs(errors[k] - slopes[k]) + (equations.thresholds.law_rounding + precision) * std::abs(slopes[k]);
    return errors;
}

// As `network/reduction.py`, in coordinates w = T y: each variable itself, its pool, or a total.
std::optional<Reduced> Point::reduced() const {
    const auto basis = basis_of_slopes(equations, balances.at);
    if (!basis) return std::nullopt;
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
    if (!link) return std::nullopt;

    std::vector<int> moving;
    for (int i = 0; i < size; ++i)
        if (balance_of[i]) moving.push_back(i);
    const Vector errors = slope_errors(basis->precision);
    Reduced found;
    found.jacobian = found.uncertainty = Matrix(length(moving), length(moving));
    for (int row = 0; row < length(moving); ++row)
        for (const auto& [process, coefficient] : *balance_of[moving[row]])
            for (int k = equations.first_slopes[process]; k < equations.first_slopes[process + 1]; ++k)
                for (int column = 0; column < length(moving); ++column) {
                    const double weight = coefficient * (*link)[equations.slopes[k].variable][moving[column]];
                    found.jacobian[row][column] += weight * balances.at.slopes[k];
                    found.uncertainty[row][column] += std::abs(weight) * errors[k];
                }
    if (!all_finite(found.jacobian.entries) || !all_finite(found.uncertainty.entries)) return std::nullopt;
    return found;
}

}  // namespace small
