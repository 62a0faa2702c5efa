// A compiled model, with the three ways to a state of it.
#pragma once

#include "direct.hpp"
#include "glide.hpp"

namespace small {

struct Found {
    Evidence evidence;
    Work work;
    std::vector<Vector> observed, first_observed;
};

class Model {
   public:
    explicit Model(Equations compiled) : equations(std::move(compiled)) {}

    std::optional<Found> follow();
    std::optional<Found> search(const Parameters& parameters);
    // By Newton's method alone.
    std::optional<Found> finish(const Vector& guess);
    // For prepared equations.
    Rosenbrock& stepper();

    Equations equations;

   private:
    std::optional<Found> described(std::optional<Evidence> evidence, Work work);

    std::optional<Rosenbrock> stepper_;
    int version_ = 0;
};

}  // namespace small
