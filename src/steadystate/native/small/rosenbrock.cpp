#include "rosenbrock.hpp"

namespace small {

namespace {

constexpr double kGamma = 0.5;

FixedLU lu_for(const Equations& equations) {
    const int size = equations.size();
    std::vector<Mask> pattern(size, Mask(size, false));
    Mask is_law(size, false);
    for (const auto& [variable, members] : equations.laws) {
        is_law[variable] = true;
        for (const Term& member : members) pattern[variable][member.index] = true;
    }
    for (int i = 0; i < size; ++i) {
        if (is_law[i]) continue;
        for (const Term& term : equations.network.rows[i])
            for (int k = equations.first_slopes[term.index]; k < equations.first_slopes[term.index + 1]; ++k)
                pattern[i][equations.slopes[k].variable] = true;
    }
    return FixedLU(std::move(pattern), is_law);
}

}  // namespace

// Each pivot is the one that needs the fewest products, which is Markowitz's rule.
FixedLU::FixedLU(std::vector<Mask> pattern, const Mask& last) {
    std::vector<int> waiting(pattern.size());
    for (int i = 0; i < length(waiting); ++i) waiting[i] = i;
    const auto cost = [&](int place) {
        int height = 0, width = 0;
        for (int other : waiting) {
            height += other != place && pattern[other][place];
            width += other != place && pattern[place][other];
        }
        return std::pair(last[place], height * width);
    };
    while (!waiting.empty()) {
        std::vector<std::pair<char, int>> costs;
        for (int place : waiting) costs.push_back(cost(place));
        const auto cheapest = waiting.begin() + (std::min_element(costs.begin(), costs.end()) - costs.begin());
        Pivot pivot{*cheapest, {}, {}};
        waiting.erase(cheapest);
        for (int other : waiting) {
            if (pattern[other][pivot.place]) pivot.below.push_back(other);
            if (pattern[pivot.place][other]) pivot.beside.push_back(other);
        }
        for (int i : pivot.below)
            for (int j : pivot.beside) pattern[i][j] = true;
        pivots_.push_back(std::move(pivot));
    }
}

bool FixedLU::factorise(Matrix& matrix) const {
    bool positive = true;
    for (const auto& [k, below, beside] : pivots_) {
        double* source = matrix[k];
        if (source[k] < 0) positive = !positive;
        source[k] = 1 / source[k];
        for (int i : below) {
            double* target = matrix[i];
            const double multiple = target[k] *= source[k];
            for (int j : beside) target[j] -= multiple * source[j];
        }
    }
    return positive;
}

void FixedLU::solve(const Matrix& factors, Vector& x) const {
    for (const Pivot& pivot : pivots_)
        for (int i : pivot.below) x[i] -= factors[i][pivot.place] * x[pivot.place];
    for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
        const double* row = factors[pivot->place];
        double rest = x[pivot->place];
        for (int j : pivot->beside) rest -= row[j] * x[j];
        x[pivot->place] = rest * row[pivot->place];
    }
}

Rosenbrock::Rosenbrock(Equations& equations)
    : equations_(equations), lu_(lu_for(equations)), jacobian_(equations.size(), equations.size()) {
    for (Vector* work : {&change_, &first_, &second_, &third_, &error_, &after_, &carried_})
        work->resize(equations.size());
}

void Rosenbrock::start(const Vector& state, const Vector& first_spread, const Vector& levels) {
    y = peaks = state;
    for (double& peak : peaks) peak = std::abs(peak);
    spread = first_spread;
    levels_ = levels;
    linearise();
}

void Rosenbrock::linearise() {
    equations_.linearise(y, at_);
    std::fill(jacobian_.entries.begin(), jacobian_.entries.end(), 0.0);
    for (int i = 0; i < length(y); ++i) {
        change_[i] = sum(equations_.network.rows[i], at_.v);
        equations_.add_gradient(equations_.network.rows[i], at_.slopes, -1.0, jacobian_[i]);
    }
}

void Rosenbrock::change_at(const Vector& state, Vector& change) {
    equations_.rates(state, rates_);
    for (int i = 0; i < length(y); ++i) change[i] = sum(equations_.network.rows[i], rates_);
}

void Rosenbrock::solve(Vector& right) const {
    for (const Law& law : equations_.laws) right[law.variable] = 0;
    lu_.solve(factors_, right);
}

Attempt Rosenbrock::attempt(double h) {
    const int size = length(y);
    const double shift = 1 / (kGamma * h);
    factors_ = jacobian_;
    for (int i = 0; i < size; ++i) factors_[i][i] += shift;
    for (const auto& [variable, members] : equations_.laws) {
        std::fill_n(factors_[variable], size, 0.0);
        for (const auto& [index, value] : members) factors_[variable][index] = value;
    }
    if (!lu_.factorise(factors_)) return {};

    first_ = change_;
    solve(first_);
    for (int i = 0; i < size; ++i) second_[i] = change_[i] + 4 / h * first_[i];
    solve(second_);
    for (int i = 0; i < size; ++i) after_[i] = y[i] + 2 * first_[i];
    change_at(after_, third_);
    for (int i = 0; i < size; ++i) third_[i] += (first_[i] - second_[i]) / h;
    solve(third_);
    for (int i = 0; i < size; ++i) after_[i] += third_[i];
    change_at(after_, error_);
    for (int i = 0; i < size; ++i) error_[i] += (first_[i] - second_[i] - 8.0 / 3 * third_[i]) / h;
    solve(error_);
    // The inverse square of gamma h G is exp(hJ) to first order. It overstates growth, which is the safe side.
    carried_ = spread;
    solve(carried_);
    solve(carried_);

    Attempt found;
    for (int i = 0; i < size; ++i) {
        after_[i] += error_[i];
        carried_[i] = carried_[i] * shift * shift + error_[i];
        const double weight = 1 / (std::max(std::abs(y[i]), std::abs(after_[i])) + levels_[i]);
        found.error = larger(found.error, std::abs(error_[i]) * weight);
        found.spread = larger(found.spread, std::abs(carried_[i]) * weight);
        found.move = larger(found.move, std::abs(after_[i] - y[i]) * weight);
    }
    found.sound = found.move < kInfinity;
    return found;
}

void Rosenbrock::accept() {
    y = after_;
    spread = carried_;
    for (int i = 0; i < length(y); ++i) peaks[i] = std::max(peaks[i], std::abs(y[i]));
    linearise();
}

}  // namespace small
