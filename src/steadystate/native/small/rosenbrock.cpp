#include "rosenbrock.hpp"

#include "hurwitz.hpp"

namespace small {

namespace {

constexpr double kGamma = 0.25;
constexpr double kA[6][5] = {{},
                             {1.544},
                             {0.9466785280815826, 0.2557011698983284},
                             {3.314825187068521, 2.896124015972201, 0.9986419139977817},
                             {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
                             {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1}};
constexpr double kC[6][5] = {
    {},
    {-5.6688},
    {-2.430093356833875, -0.2063599157091915},
    {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
    {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
    {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054}};
// With W the inverse of gamma h G, these weights of W, W^2 and W^3 give exp(hJ) to second order.
constexpr double kCarrying[3] = {-1, 1, 1};
constexpr double kRounding = 1e-12;  // Of the fastest rate of change: slower growth cannot be told from none.

Dense<char> influences(const Equations& equations) {
    Dense<char> found(equations.size(), equations.size());
    for (int i = 0; i < found.rows; ++i)
        for (const Term& term : equations.network.rows[i])
            for (int k = equations.first_slopes[term.index]; k < equations.first_slopes[term.index + 1]; ++k)
                found[i][equations.slopes[k].variable] = true;
    return found;
}

FixedLU lu_for(const Equations& equations) {
    const int size = equations.size();
    std::vector<Mask> pattern(size, Mask(size, false));
    Mask is_law(size, false);
    for (const auto& [variable, members] : equations.laws) {
        is_law[variable] = true;
        for (const Term& member : members) pattern[variable][member.index] = true;
    }
    const Dense<char> acts = influences(equations);
    for (int i = 0; i < size; ++i)
        if (!is_law[i]) pattern[i].assign(acts[i], acts[i] + size);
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
    : equations_(equations),
      lu_(lu_for(equations)),
      jacobian_(equations.size(), equations.size()),
      blocks_(blocks(influences(equations))) {
    for (Vector* work : {&change_, &after_, &carried_}) work->resize(equations.size());
    stages_.fill(change_);
}

void Rosenbrock::start(const Vector& state, const Vector& first_spread, const Vector& levels, double trace) {
    trace_ = trace;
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

    for (int stage = 0; stage < length(stages_); ++stage) {
        Vector& right = stages_[stage];
        after_ = y;
        for (int j = 0; j < stage; ++j) add_multiple(after_.data(), kA[stage][j], stages_[j].data(), size);
        if (stage) change_at(after_, right);
        if (!stage) right = change_;
        for (int j = 0; j < stage; ++j) add_multiple(right.data(), kC[stage][j] / h, stages_[j].data(), size);
        solve(right);
    }
    const Vector& error = stages_.back();
    carried_ = error;
    power_ = spread;
    for (double weight : kCarrying) {
        // What the errors have added to each total stays in it.
        totals_.clear();
        for (const Law& law : equations_.laws) totals_.push_back(sum(law.members, power_) / shift);
        for (int k = 0; k < length(totals_); ++k) power_[equations_.laws[k].variable] = totals_[k];
        lu_.solve(factors_, power_);
        for (double& part : power_) part *= shift;
        add_multiple(carried_.data(), weight, power_.data(), size);
    }

    Attempt found;
    for (int i = 0; i < size; ++i) {
        after_[i] += error[i];
        const double weight = 1 / (std::max(std::abs(y[i]), std::abs(after_[i])) + levels_[i]);
        found.error = larger(found.error, std::abs(error[i]) * weight);
        found.spread = larger(found.spread, std::abs(carried_[i]) * weight);
        found.move = larger(found.move, std::abs(after_[i] - y[i]) * weight);
    }
    found.sound = found.move < kInfinity;
    return found;
}

void Rosenbrock::accept() {
    y = after_;
    spread = carried_;
    for (int i = 0; i < length(y); ++i) {
        const double size = std::abs(y[i]), trace = trace_ * levels_[i];
        peaks[i] = std::max(peaks[i], size);
        if (size < trace && peaks[i] > trace && std::abs(spread[i]) < trace) spread[i] = trace;
    }
    linearise();
}

std::vector<Matrix> Rosenbrock::growing_blocks(double h, double growth) const {
    std::vector<Matrix> found;
    std::vector<int> present;
    for (const auto& block : blocks_) {
        present.clear();
        std::copy_if(block.begin(), block.end(), std::back_inserter(present), [&](int i) { return peaks[i] > 0; });
        const int size = length(present);
        if (size == 1 && -h * jacobian_[present[0]][present[0]] < growth) continue;
        Matrix scaled(size, size);
        double fastest = 0;
        for (int row = 0; row < size; ++row) {
            const int i = present[row];
            const double weight = -h / (std::abs(y[i]) + levels_[i]);
            double speed = 0;
            for (int column = 0; column < size; ++column) {
                const int k = present[column];
                speed += std::abs(scaled[row][column] = weight * jacobian_[i][k] * (std::abs(y[k]) + levels_[k]));
            }
            fastest = std::max(fastest, speed);
        }
        if (fastest < 1) continue;
        for (int i = 0; i < size; ++i) scaled[i][i] -= growth + kRounding * fastest;
        if (!is_hurwitz(scaled)) found.push_back(std::move(scaled));
    }
    return found;
}

}  // namespace small
