#include "equations.hpp"

#include <stdexcept>

namespace small {

namespace {

std::vector<int> joined(const std::vector<std::vector<int>>& lists) {
    std::vector<int> all;
    for (const auto& list : lists) all.insert(all.end(), list.begin(), list.end());
    return all;
}

}  // namespace

Equations::Equations(const Tape& tape, Formulas formulas, Mask species, const Thresholds& given)
    : thresholds(given), is_species(std::move(species)), tape_(tape), formulas_(std::move(formulas)) {
    if (size() != tape_.variables() || size() != length(formulas_.start))
        throw std::invalid_argument("Each variable needs a start and a kind.");
    const auto derivatives = tape_.gradients(formulas_.rates);
    const auto gradients = derivatives.value_or(std::vector<Gradient>(formulas_.rates.size()));
    smooth = derivatives.has_value();
    values_ = tape_.numbers();
    std::vector<int> slope_nodes;
    for (int process = 0; process < length(gradients); ++process) {
        first_slopes.push_back(length(slopes));
        for (const auto& [variable, node] : gradients[process]) {
            slopes.push_back({process, variable, node});
            slope_nodes.push_back(node);
        }
    }
    first_slopes.push_back(length(slopes));
    const std::vector<int> flows = formulas_.rates, observed = joined(formulas_.observed);
    of_settings_ = tape_.program(joined({formulas_.start, flows, observed, formulas_.numbers, slope_nodes}), false);
    of_rates_ = tape_.program(flows, true);
    of_slopes_ = tape_.program(joined({flows, slope_nodes}), true);
    of_observed_ = tape_.program(observed, true);
    for (const Operation& operation : tape_.program(joined({flows, observed}), true))
        if (operation.op == Op::kRoot) roots_.push_back(operation);
    for (const Operation& operation : of_rates_)
        if (operation.op == Op::kRoot) roots_of_rates_.push_back(operation);
}

Vector Equations::set(const Vector& settings) {
    if (length(settings) != tape_.settings()) throw std::invalid_argument("Each setting needs a value.");
    std::copy(settings.begin(), settings.end(), values_.begin() + size());
    run(of_settings_, values_);
    start = read(formulas_.start);
    const Mask zero = tape_.vanishing(of_rates_, values_);
    Mask runs;
    for (int node : formulas_.rates) runs.push_back(!zero[node]);
    changed_ = changed_ || runs != running;
    running = std::move(runs);
    return read(formulas_.numbers);
}

void Equations::set_coefficients(std::vector<Entry> entries) {
    for (const auto& [variable, process, coefficient] : entries)
        if (variable < 0 || variable >= size() || process < 0 || process >= length(formulas_.rates))
            throw std::out_of_range("A coefficient lies outside N.");
    entries_ = std::move(entries);
    changed_ = true;
}

bool Equations::prepare() {
    if (length(start) != size()) throw std::logic_error("The settings have no values yet.");
    if (changed_) {
        network = Network(size(), entries_, running, thresholds.pool_gap);
        const auto basis = network.plain_basis();
        eliminated_ = basis.has_value();
        if (basis) laws = basis->laws;
        changed_ = false;
        ++version;
    }
    return smooth && eliminated_ && length(laws) < size() && all_finite(start);
}

void Equations::evaluate(const Program& program, const Vector& y) {
    std::copy(y.begin(), y.end(), values_.begin());
    run(program, values_);
}

Vector Equations::read(const std::vector<int>& nodes) const {
    Vector found(nodes.size());
    for (int k = 0; k < length(nodes); ++k) found[k] = values_[nodes[k]] + 0.0;  // No negative zero.
    return found;
}

void Equations::rates(const Vector& y, Vector& v) {
    evaluate(of_rates_, y);
    v.resize(running.size());
    for (int j = 0; j < length(v); ++j) v[j] = running[j] ? values_[formulas_.rates[j]] : 0.0;
}

Vector Equations::rates(const Vector& y) {
    Vector v;
    rates(y, v);
    return v;
}

void Equations::linearise(const Vector& y, Linearisation& at) {
    evaluate(of_slopes_, y);
    at.y = y;
    at.v.assign(running.size(), 0.0);
    at.gross.assign(running.size(), 0.0);
    at.slopes.assign(slopes.size(), 0.0);
    at.finite_slopes = true;
    for (int j = 0; j < length(running); ++j) {
        if (!running[j]) continue;
        at.v[j] = values_[formulas_.rates[j]];
        at.gross[j] = larger(0, std::abs(at.v[j]));
        for (int k = first_slopes[j]; k < first_slopes[j + 1]; ++k) {
            const double slope = values_[slopes[k].node];
            at.finite_slopes = at.finite_slopes && std::isfinite(slope);
            at.slopes[k] = finite_or_zero(slope);
            at.gross[j] = larger(at.gross[j], std::abs(at.slopes[k] * y[slopes[k].variable]));
        }
    }
}

Linearisation Equations::linearise(const Vector& y) {
    Linearisation at;
    linearise(y, at);
    return at;
}

std::vector<Vector> Equations::observe(const Vector& y) {
    evaluate(of_observed_, y);
    std::vector<Vector> groups;
    for (const auto& nodes : formulas_.observed) groups.push_back(read(nodes));
    return groups;
}

void Equations::add_gradient(const Row& balance, const Vector& entries, double factor, double* target) const {
    for (const auto& [process, coefficient] : balance)
        for (int k = first_slopes[process]; k < first_slopes[process + 1]; ++k)
            target[slopes[k].variable] += factor * coefficient * entries[k];
}

bool Equations::moves_in_domain(const Vector& y, const Vector& levels) {
    if (roots_of_rates_.empty()) return true;
    for (int i = 0; i < size(); ++i) values_[i] = y[i] < 0 && y[i] >= -levels[i] ? 0.0 : y[i];
    run(of_rates_, values_);
    return std::none_of(roots_of_rates_.begin(), roots_of_rates_.end(), [this](const Operation& root) {
        return values_[root.a] < 0 && values_[root.b] != std::floor(values_[root.b]);
    });
}

bool Equations::clear_of_roots(const Vector& y) {
    if (roots_.empty()) return true;
    const auto all_values = [this](const Vector& state) {
        evaluate(of_rates_, state);
        evaluate(of_observed_, state);
        return values_;
    };
    Vector disturbed = y;
    for (int i = 0; i < size(); ++i)
        disturbed[i] += (y[i] == 0 ? thresholds.off_zero : y[i]) * thresholds.on_switch * (1 + 1.0 * i / size());
    const Vector here = all_values(y), there = all_values(disturbed);
    for (const Operation& root : roots_) {
        const double base = here[root.a], exponent = here[root.b], change = std::abs(there[root.a] - base);
        if (exponent == std::floor(exponent)) continue;
        if (base < 0 || (exponent < 1 && change != 0 && base <= change)) return false;
    }
    return true;
}

}  // namespace small
