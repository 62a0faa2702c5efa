// The stoichiometry N of a small model, and from it the pools and laws that `network/pools.py` describes.
#pragma once

#include "elimination.hpp"

namespace small {

struct Term {
    int index;
    double value;
};

using Row = std::vector<Term>;

inline double sum(const Row& row, const Vector& values) {
    double total = 0;
    for (const auto& [index, value] : row) total += value * values[index];
    return total;
}

// As if nothing cancelled.
inline double gross_sum(const Row& row, const Vector& values) {
    double total = 0;
    for (const auto& [index, value] : row) total += std::abs(value * values[index]);
    return total;
}

struct Entry {
    int variable, process;
    Coefficient coefficient;
};

struct Pool {
    int variable;  // The one whose equation it stands for.
    Row members, balance;
};

struct Law {
    int variable;
    Row members;
};

struct Basis {
    std::vector<Pool> pools;
    std::vector<Law> laws;
    double precision = 0;  // A bound on the relative error of their coefficients.
};

class Network {
   public:
    Network() = default;
    // Only the processes that are `running` count.
    Network(int variables, const std::vector<Entry>& entries, const Mask& running, double pool_gap);

    // For these sizes of the processes and the variables. Nothing if the elimination gives up.
    std::optional<Basis> basis(const Vector& rates, const Vector& amounts) const;
    // Each law has a coefficient of 1 for its own variable, which no other law holds.
    std::optional<Basis> plain_basis() const;

    std::vector<Row> rows;  // Of N.

   private:
    std::optional<Echelon> eliminated(const Vector& rates) const;
    Basis read(Echelon& echelon) const;

    std::vector<Entry> entries_;
    int processes_ = 0;
    double pool_share_ = 0;  // A sum of rows is a pool if it has less than this share of the turnover of its members.
};

}  // namespace small
