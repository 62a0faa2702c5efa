#include "network.hpp"

namespace small {

namespace {

Row nonzeros(const Coefficient* coefficients, int count) {
    Row row;
    for (int k = 0; k < count; ++k)
        if (coefficients[k].value != 0) row.push_back({k, coefficients[k].value});
    return row;
}

}  // namespace

Network::Network(int variables, const std::vector<Entry>& entries, const Mask& running, double pool_gap)
    : rows(variables), processes_(length(running)), pool_share_(std::exp(-pool_gap)) {
    for (const Entry& entry : entries) {
        if (!running[entry.process] || entry.coefficient.value == 0) continue;
        entries_.push_back(entry);
        rows[entry.variable].push_back({entry.process, entry.coefficient.value});
    }
}

// The elimination of [N I]. Each row ends with the weights of the variables that were summed in it.
std::optional<Echelon> Network::eliminated(const Vector& rates) const {
    const int size = length(rows);
    Echelon echelon(size, processes_ + size, processes_);
    for (const Entry& entry : entries_) echelon[entry.variable][entry.process] = entry.coefficient;
    for (int i = 0; i < size; ++i) echelon[i][processes_ + i] = {1, 0, 1};
    if (!echelon.eliminate(rates)) return std::nullopt;
    return echelon;
}

Basis Network::read(Echelon& echelon) const {
    Basis found;
    found.precision = echelon.precision;
    for (int i = 0; i < length(rows); ++i) {
        const Coefficient* members = echelon[i] + processes_;
        if (echelon.vanished[i])
            found.laws.push_back({i, nonzeros(members, length(rows))});
        else if (echelon.heaviest[i] < pool_share_ * echelon.gross[i])
            found.pools.push_back({i, nonzeros(members, length(rows)), nonzeros(echelon[i], processes_)});
    }
    return found;
}

std::optional<Basis> Network::plain_basis() const {
    auto echelon = eliminated(Vector(processes_, 1.0));
    return echelon ? std::optional(read(*echelon)) : std::nullopt;
}

std::optional<Basis> Network::basis(const Vector& rates, const Vector& amounts) const {
    auto echelon = eliminated(rates);
    if (!echelon) return std::nullopt;
    Basis found = read(*echelon);
    const int size = length(rows), count = length(found.laws);
    if (count < 2) return found;
    // The largest amounts cancel out of later laws, so that no small total hides beneath a large one.
    Echelon laws(count, size, size);
    for (int k = 0; k < count; ++k) std::copy_n((*echelon)[found.laws[k].variable] + processes_, size, laws[k]);
    Vector sizes = amounts;
    for (double& amount : sizes) amount = std::abs(amount);
    if (!laws.eliminate(sizes)) return std::nullopt;
    for (int k = 0; k < count; ++k) found.laws[k].members = nonzeros(laws[k], size);
    found.precision = std::max(found.precision, laws.precision);
    return found;
}

}  // namespace small
