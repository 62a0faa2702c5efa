#include "elimination.hpp"

namespace small {

namespace {

constexpr double kCoarsest = 1e-12;  // Coefficients that are known no better than this would show in a balance.

// What rounding took from the sum of a and b, by Knuth's two-sum.
double lost_in_sum(double a, double b, double sum) {
    const double of_b = sum - a;
    return (a - (sum - of_b)) + (b - of_b);
}

// By Fermat's little theorem.
std::uint64_t modular_inverse(std::uint64_t residue) {
    if (residue == 1 || residue == kPrime - 1) return residue;
    std::uint64_t result = 1;
    for (std::uint64_t exponent = kPrime - 2; exponent; exponent /= 2) {
        if (exponent % 2) result = result * residue % kPrime;
        residue = residue * residue % kPrime;
    }
    return result;
}

Coefficient quotient(const Coefficient& top, const Coefficient& bottom, std::uint64_t inverse) {
    const double value = top.value / bottom.value, rest = std::fma(value, bottom.value, -top.value);
    const double error = (std::abs(rest) + top.error + std::abs(value) * bottom.error) / std::abs(bottom.value);
    return {value, error, top.residue * inverse % kPrime};
}

// a - factor * b
Coefficient less_multiple(const Coefficient& a, const Coefficient& factor, const Coefficient& b) {
    const double product = factor.value * b.value, value = a.value - product;
    const double rounding = std::fma(factor.value, b.value, -product) - lost_in_sum(a.value, -product, value);
    const double carried = a.error + std::abs(factor.value) * b.error + factor.error * std::abs(b.value);
    return {value, std::abs(rounding) + carried, (a.residue + kPrime - factor.residue * b.residue % kPrime) % kPrime};
}

}  // namespace

void CarefulSum::add(double factor, double value) {
    const double product = factor * value, sum = sum_ + product;
    lost_ += std::fma(factor, value, -product) + lost_in_sum(sum_, product, sum);
    sum_ = sum;
}

Echelon::Echelon(int rows, int columns, int candidates)
    : heaviest(rows),
      gross(rows),
      vanished(rows),
      rows_(rows),
      columns_(columns),
      candidates_(candidates),
      entries_(rows * columns),
      lengths_(rows) {}

// The weight of a row's heaviest entry, and its column, or -1. The row's length is counted on the way.
double Echelon::weigh(int row, const Vector& weights, int& pivot) {
    double top = 0;
    pivot = -1;
    lengths_[row] = 0;
    for (int j = 0; j < candidates_; ++j) {
        const double size = std::abs((*this)[row][j].value);
        if (size == 0) continue;
        ++lengths_[row];
        if (pivot < 0 || size * weights[j] > top) {
            pivot = j;
            top = size * weights[j];
        }
    }
    return top;
}

bool Echelon::cancel(int target, int source, int pivot, std::uint64_t inverse) {
    Coefficient *row = (*this)[target], *by = (*this)[source];
    const Coefficient factor = quotient(row[pivot], by[pivot], inverse);
    gross[target] = std::max(gross[target], std::abs(factor.value) * gross[source]);
    for (int j : occupied_) {
        Coefficient left = less_multiple(row[j], factor, by[j]);
        if (left.residue == 0) {
            if (!(std::abs(left.value) <= 2 * left.error)) return false;  // Twice, for the rounding of the bound.
            left = {};
        } else {
            precision = larger(precision, left.error / std::abs(left.value));
        }
        if (j < candidates_) lengths_[target] += (left.value != 0) - (row[j].value != 0);
        row[j] = left;
    }
    return precision <= kCoarsest;
}

bool Echelon::eliminate(const Vector& weights) {
    std::vector<int> waiting(rows_);
    int pivot = -1;
    for (int i = 0; i < rows_; ++i) {
        waiting[i] = i;
        gross[i] = weigh(i, weights, pivot);
    }
    while (!waiting.empty()) {
        const auto is_shorter = [this](int a, int b) { return lengths_[a] < lengths_[b]; };
        const auto shortest = std::min_element(waiting.begin(), waiting.end(), is_shorter);
        const int i = *shortest;
        waiting.erase(shortest);
        heaviest[i] = weigh(i, weights, pivot);
        vanished[i] = pivot < 0;
        if (vanished[i]) continue;
        if ((*this)[i][pivot].residue == 0) return false;
        occupied_.clear();
        for (int j = 0; j < columns_; ++j)
            if ((*this)[i][j].value != 0) occupied_.push_back(j);
        const std::uint64_t inverse = modular_inverse((*this)[i][pivot].residue);
        for (int k : waiting)
            if ((*this)[k][pivot].value != 0 && !cancel(k, i, pivot, inverse)) return false;
    }
    return true;
}

}  // namespace small
