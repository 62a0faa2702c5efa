#include "glide.hpp"

#include "vanishing.hpp"

namespace small {

namespace {

constexpr double kLoose = 5e-3;  // The relative error of a step, at first.
constexpr double kCloser = 8;    // A doubt brings a look that is this much closer, with twice the steps.
constexpr int kMostGlides = 4;
constexpr double kMostSteps = 400;     // At first. A model that needs more is oscillating, or growing.
constexpr double kSameEnd = 1e-4;      // How far Newton's method may still move a variable.
constexpr double kLevel = 1e-4;        // The share of its first size beneath which a variable's error is absolute.
constexpr double kDisturbance = 1e-8;  // Of the start. It grows into sight if the start is at an unstable state.
constexpr double kLinear = 0.2;        // The spread up to which the linearised equations describe it.
constexpr double kBesideTheWay = 0.1;  // Where errors grow, they must be this small beside the way still to go.
constexpr double kAlone = 4;           // No other state may lie within this many tolerances of the end.
constexpr double kAtRest = 1e-11;      // The move in a step that is as long as all before it.
constexpr double kGone = 1e-7;         // The share of its level beneath which a variable is tried at exactly zero.
constexpr double kFirstStep = 1e-3;    // In units of the time in which the state would change by its own size.
constexpr double kSafety = 0.85, kMostGrowth = 10, kMostShrinking = 0.1;  // Of the length of a step.

struct Glide {
    double time;
    bool certain;
};

Vector first_levels(const Vector& start) {
    double least = kInfinity;
    for (double value : start)
        if (value != 0) least = std::min(least, std::abs(value));
    Vector levels;
    for (double value : start)
        levels.push_back(kLevel * (value != 0 ? std::abs(value) : least < kInfinity ? least : 1));
    return levels;
}

// The greatest relative rate of change at the start.
double first_speed(Equations& equations, const Vector& levels) {
    const Vector v = equations.rates(equations.start);
    double speed = 0;
    for (int i = 0; i < equations.size(); ++i)
        speed = larger(speed, std::abs(sum(equations.network.rows[i], v)) / (std::abs(equations.start[i]) + levels[i]));
    return speed;
}

// Nothing if the model does not come to rest, or passes where a rate is undefined. The stepper is left at the end.
std::optional<Glide> glide(Equations& equations, Rosenbrock& stepper, const Vector& levels, double tolerance) {
    const double speed = first_speed(equations, levels);
    if (speed == 0 || speed == kInfinity || !equations.moves_in_domain(equations.start, levels)) return std::nullopt;
    Vector spread = equations.start;
    for (int i = 0; i < length(spread); ++i) spread[i] *= kDisturbance * uneven(i);
    stepper.start(equations.start, spread, levels);
    std::vector<Attempt> steps;
    double h = kFirstStep / speed, time = 0;
    for (long left = std::lround(kMostSteps * std::cbrt(kLoose / tolerance)); left > 0; --left) {
        const Attempt step = stepper.attempt(h);
        const double factor = kSafety * std::cbrt(tolerance / step.error);
        if (!step.sound || step.error > tolerance) {
            h *= step.sound ? std::max(factor, kMostShrinking) : kMostShrinking;
            continue;
        }
        stepper.accept();
        if (!equations.moves_in_domain(stepper.y, levels)) return std::nullopt;
        steps.push_back(step);
        if (step.move < kAtRest && h > time && time > 0) return Glide{time, errors_stayed_small(steps)};
        time += h;
        h *= std::min(factor, kMostGrowth);
    }
    return std::nullopt;
}

// Sets what is gone to zero. False if another variable ended beneath its level, which is then lowered.
bool all_in_sight(Vector& end, Vector& levels) {
    bool seen = true;
    for (int i = 0; i < length(end); ++i) {
        if (std::abs(end[i]) < kGone * levels[i]) {
            end[i] = 0;
        } else if (std::abs(end[i]) < levels[i]) {
            levels[i] = kLevel * std::abs(end[i]);
            seen = false;
        }
    }
    return seen;
}

double imbalance_at(Equations& equations, const Vector& y) {
    const Linearisation at = equations.linearise(y);
    double worst = 0;
    for (const Row& row : equations.network.rows) worst = larger(worst, imbalance(row, at));
    return worst;
}

// Whether the refined state y is where the glide ended, also in the variables that went out of its sight.
bool is_the_end(Equations& equations, const Vector& y, const Vector& end, const Vector& peaks, const Vector& levels) {
    Mask gone(y.size());
    for (int i = 0; i < length(y); ++i) {
        if (std::abs(y[i] - end[i]) > kSameEnd * std::abs(end[i]) || (y[i] < 0 && equations.is_species[i]))
            return false;
        gone[i] = y[i] == 0 && peaks[i] > 0;
    }
    return std::count(gone.begin(), gone.end(), 0) == length(y) || nothing_hidden(equations, y, gone, levels);
}

}  // namespace

// Errors change the destination only by growing, as beside a saddle.
bool errors_stayed_small(const std::vector<Attempt>& steps) {
    double to_go = 0;
    Attempt later;
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
        const bool grew = later.spread > step->spread + later.error;
        if (step->spread > kLinear || (grew && later.spread > kBesideTheWay * to_go)) return false;
        to_go += step->move;
        later = *step;
    }
    return true;
}

std::optional<Evidence> follow(Equations& equations, Rosenbrock& stepper, Work& work) {
    Vector levels = first_levels(equations.start);
    double tolerance = kLoose;
    for (int count = 0; count < kMostGlides; ++count) {
        const auto way = glide(equations, stepper, levels, tolerance);
        if (!way) return std::nullopt;
        Vector end = stepper.y;
        if (!all_in_sight(end, levels)) continue;
        if (way->certain) {
            work.history.push_back({work.iterations, Phase::kIntegration, way->time, imbalance_at(equations, end)});
            const auto balances = polished(equations, end, work);
            if (!balances || !is_the_end(equations, balances->at.y, end, stepper.peaks, levels)) return std::nullopt;
            auto evidence = evidence_for(equations, *balances);
            if (!evidence || evidence->on_continuum) return std::nullopt;
            if (stands_alone(*balances, kAlone * tolerance)) return evidence;
        }
        tolerance /= kCloser;
    }
    return std::nullopt;
}

}  // namespace small
