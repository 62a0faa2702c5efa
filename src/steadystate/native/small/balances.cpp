#include "balances.hpp"

namespace small {

namespace {

constexpr double kNothing = 1e-300;  // The reciprocal of less is no float.

double reciprocal(double size) { return size > kNothing ? 1 / size : 0.0; }

}  // namespace

double excess(const Row& law, const Vector& y, const Vector& start) {
    CarefulSum difference;
    for (const auto& [index, value] : law) {
        difference.add(value, y[index]);
        difference.add(-value, start[index]);
    }
    return difference.total();
}

std::optional<Balances> Balances::around(Equations& equations, const Vector& y) {
    Linearisation at = equations.linearise(y);
    if (!all_finite(y) || !all_finite(at.gross)) return std::nullopt;
    auto basis = equations.network.basis(at.gross, y);
    if (!basis) return std::nullopt;
    return Balances(equations, std::move(at), std::move(*basis));
}

Balances::Balances(Equations& equations, Linearisation point, Basis pools)
    : at(std::move(point)), basis(std::move(pools)), equations_(&equations) {
    for (int i = 0; i < length(at.y); ++i)
        if (at.y[i] != 0) free.push_back(i);
    for (int row = 0; row < balance_count(); ++row) scales_.push_back(reciprocal(gross_sum(balance(row), at.gross)));
    for (const Law& law : basis.laws) scales_.push_back(reciprocal(gross_sum(law.members, at.y)));
    h = scaled(at.y, at.v);
    jacobian = scaled_slopes(at.slopes);
    factors_.emplace(jacobian);
    if (!factors_->columns_apart(equations.thresholds.regular))
        factors_.emplace(jacobian, equations.thresholds.singular);
    step = correction(h);
}

const Row& Balances::balance(int row) const {
    return row < length(at.y) ? equations_->network.rows[row] : basis.pools[row - length(at.y)].balance;
}

Vector Balances::scaled(const Vector& y, const Vector& v) const {
    Vector found = scales_;
    int row = 0;
    for (; row < balance_count(); ++row) found[row] *= sum(balance(row), v);
    for (const Law& law : basis.laws) found[row++] *= excess(law.members, y, equations_->start);
    return found;
}

Matrix Balances::scaled_slopes(const Vector& slopes) const {
    Matrix found(length(h), length(free));
    Vector whole;
    for (int row = 0; row < length(h); ++row) {
        whole.assign(at.y.size(), 0.0);
        if (row < balance_count())
            equations_->add_gradient(balance(row), slopes, 1.0, whole.data());
        else
            for (const auto& [index, value] : basis.laws[row - balance_count()].members) whole[index] = value;
        for (int k = 0; k < length(free); ++k) found[row][k] = whole[free[k]] * at.y[free[k]] * scales_[row];
    }
    return found;
}

Vector Balances::state(const Vector& u) const {
    Vector y = at.y;
    for (int k = 0; k < length(free); ++k) y[free[k]] *= 1 + u[k];
    return y;
}

Vector Balances::residual(const Vector& u) const {
    const Vector y = state(u);
    return scaled(y, equations_->rates(y));
}

// The rule of `solving/roots/newton.py`.
std::optional<Balances> polished(Equations& equations, const Vector& y, Vector& residuals) {
    const Thresholds& limits = equations.thresholds;
    auto balances = Balances::around(equations, y);
    if (balances) residuals.push_back(largest(balances->h));
    for (int count = 0; balances && count < limits.most_newton_steps; ++count) {
        const double size = largest(balances->step);
        if (size <= limits.last_digits || size >= limits.contraction) break;
        auto trial = Balances::around(equations, balances->state(balances->step));
        if (!trial || largest(trial->step) >= limits.contraction * size) break;
        residuals.push_back(largest(trial->h));
        balances = std::move(trial);
    }
    return balances;
}

}  // namespace small
