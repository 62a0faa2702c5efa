#include "model.hpp"

namespace small {

std::optional<Found> Model::follow() {
    if (!equations.prepare()) return std::nullopt;
    Work work;
    auto evidence = small::follow(equations, stepper(), work);
    return described(std::move(evidence), std::move(work));
}

std::optional<Found> Model::search(const Parameters& parameters) {
    if (!equations.prepare()) return std::nullopt;
    Work work;
    auto evidence = small::search(equations, parameters, work);
    return described(std::move(evidence), std::move(work));
}

std::optional<Found> Model::finish(const Vector& guess) {
    if (!equations.prepare()) return std::nullopt;
    Work work;
    const auto balances = polished(equations, guess, work);
    return balances ? described(evidence_for(equations, *balances), std::move(work)) : std::nullopt;
}

Rosenbrock& Model::stepper() {
    if (!stepper_ || version_ != equations.version) stepper_.emplace(equations);
    version_ = equations.version;
    return *stepper_;
}

// An observable that is 0/0 may have a limit, which is not looked for here.
std::optional<Found> Model::described(std::optional<Evidence> evidence, Work work) {
    if (!evidence) return std::nullopt;
    auto observed = equations.observe(evidence->y);
    if (!std::all_of(observed.begin(), observed.end(), all_finite)) return std::nullopt;
    return Found{std::move(*evidence), std::move(work), std::move(observed), equations.observe(equations.start)};
}

}  // namespace small
