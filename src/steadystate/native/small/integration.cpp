#include "integration.hpp"

namespace small {

namespace {

constexpr double kFirstStep = 0.1;  // In units of the time in which the state would change by its own size.
constexpr double kSafety = 0.85, kMostGrowth = 10, kMostShrinking = 0.1;  // Of the length of a step.

// The greatest relative rate of change.
double speed_at(Equations& equations, const Vector& y, const Vector& levels) {
    const Vector v = equations.rates(y);
    double speed = 0;
    for (int i = 0; i < equations.size(); ++i)
        speed = larger(speed, ratio(sum(equations.network.rows[i], v), std::abs(y[i]) + levels[i]));
    return speed;
}

void measure_errors(const std::vector<Attempt>& steps, double tolerance, Course& course) {
    double to_go = 0;
    Attempt later;
    course.at_end = steps.empty() ? 0 : steps.back().spread;
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
        course.largest = larger(course.largest, step->spread);
        if (later.spread > std::max(step->spread + later.error, tolerance))
            course.beside_the_way = larger(course.beside_the_way, later.spread / to_go);
        to_go += step->move;
        later = *step;
    }
}

}  // namespace

Course integrate(Equations& equations, Rosenbrock& stepper, const Vector& start, const Vector& levels,
                 const Vector& times, const Control& control) {
    Course course;
    Vector spread = start;
    for (int i = 0; i < length(spread); ++i) spread[i] *= control.disturbance * uneven(i);
    stepper.start(start, spread, levels, control.trace * control.tolerance);
    std::vector<Attempt> steps;
    double h = kFirstStep / speed_at(equations, start, levels), &time = course.end, unchecked = 0;
    bool defined = h > 0 && equations.moves_in_domain(start, levels);
    while (defined && course.samples.size() < times.size() && course.steps++ < control.most_steps) {
        const double until = times[course.samples.size()], taken = std::min(h, until - time);
        if (taken == kInfinity) break;  // Nothing moves, so there is no way to follow.
        const Attempt step = stepper.attempt(taken);
        const double factor = kSafety * std::sqrt(std::sqrt(control.tolerance / step.error));
        if (!step.sound || step.error > control.tolerance) {
            h = taken * (step.sound ? std::max(factor, kMostShrinking) : kMostShrinking);
            continue;
        }
        stepper.accept();
        steps.push_back(step);
        if ((unchecked += step.move) >= control.between_checks) {
            for (Matrix& block : stepper.growing_blocks(taken, control.growth))
                course.growing.push_back(std::move(block));
            unchecked = 0;
        }
        defined = equations.moves_in_domain(stepper.y, levels);
        const bool at_rest = until == kInfinity && step.move < control.at_rest && taken > time && time > 0;
        if (defined && (at_rest || taken == until - time)) course.samples.push_back(stepper.y);
        time = at_rest ? time : taken == until - time ? until : time + taken;
        if (taken == h) h *= std::min(factor, kMostGrowth);
    }
    measure_errors(steps, control.tolerance, course);
    return course;
}

}  // namespace small
