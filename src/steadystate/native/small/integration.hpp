// Integrating a small model with control of each step's error, while the global error is carried along.
#pragma once

#include "rosenbrock.hpp"

namespace small {

// See `simulation/integrators/rosenbrock.py`.
struct Control {
    double tolerance;
    long most_steps;
    double disturbance, trace, at_rest, between_checks, growth;
};

// The last five are those of `ErrorGrowth` in `simulation/integrators/interface.py`.
struct Course {
    std::vector<Vector> samples;  // Fewer than were asked for if the steps ran out, or a rate was undefined.
    long steps = 0;
    double end = 0, largest = 0, at_end = 0, beside_the_way = 0;
    std::vector<Matrix> growing;  // As `Rosenbrock::growing_blocks` gives them.
};

// Gives a sample for each of the rising `times`. An infinite time is reached when the model is at rest.
Course integrate(Equations& equations, Rosenbrock& stepper, const Vector& start, const Vector& levels,
                 const Vector& times, const Control& control);

}  // namespace small
