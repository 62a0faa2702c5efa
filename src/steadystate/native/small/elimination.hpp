// Gaussian elimination in which cancellation is exact, although the coefficients are floats.
//
// Each coefficient is carried twice: as a float with a bound on its error, and as the true fraction modulo a prime.
// It has cancelled if both say so. If they disagree, or rounding has grown, the elimination gives up.
#pragma once

#include <cstdint>

#include "dense.hpp"

namespace small {

constexpr std::uint64_t kPrime = 4294967291;  // The largest whose squares fit into 64 bits.

struct Coefficient {
    double value = 0, error = 0;
    std::uint64_t residue = 0;
};

class Echelon {
   public:
    // Pivots are taken among the first `candidates` columns. The others just go along.
    Echelon(int rows, int columns, int candidates);
    Coefficient* operator[](int row) { return entries_.data() + row * columns_; }
    // Shortest rows first, each with its heaviest entry as the pivot. False if it has given up.
    bool eliminate(const Vector& weights);

    Vector heaviest;  // For each row, the weight of its pivot,
    Vector gross;     // and that of the heaviest term that went into it.
    Mask vanished;
    double precision = 0;  // A bound on the relative error of any coefficient.

   private:
    double weigh(int row, const Vector& weights, int& pivot);
    bool cancel(int target, int source, int pivot, std::uint64_t inverse);

    int rows_, columns_, candidates_;
    std::vector<Coefficient> entries_;
    std::vector<int> lengths_, occupied_;
};

// A sum of products that is rounded about once, however much cancels in it.
class CarefulSum {
   public:
    void add(double factor, double value);
    double total() const { return sum_ + lost_; }

   private:
    double sum_ = 0, lost_ = 0;
};

}  // namespace small
