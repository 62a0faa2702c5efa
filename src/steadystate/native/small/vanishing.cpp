#include "vanishing.hpp"

namespace small {

namespace {

constexpr double kDepth = 60;        // The decades beneath the last sight of a variable that are searched.
constexpr double kFlat = 0.005;      // In decades: a size that changes by less than 1% on the way has the power 0.
constexpr double kSamePower = 0.05;  // The share by which the power at hand may differ from the mean along the way.
constexpr double kUnderflow = -200;  // In decades: beneath this, a factor within a law may already have become 0.

// Whether a size is one plain power all the way. It is given at the top, a decade down, and at the bottom.
bool one_power(double top, double next, double bottom) {
    const double first = std::log10(top), power = std::log10(next) - first, change = std::log10(bottom) - first;
    if (bottom == 0) return !(first + power * kDepth > kUnderflow);
    return std::abs(change) <= kFlat || std::abs(change / kDepth - power) <= kSamePower * std::abs(power);
}

}  // namespace

bool nothing_hidden(Equations& equations, const Vector& y, const Mask& gone, const Vector& tops) {
    const auto beneath = [&](double decades) {
        Vector there = y;
        for (int i = 0; i < length(y); ++i)
            if (gone[i]) there[i] = tops[i] * std::pow(10.0, -decades);
        return equations.linearise(there);
    };
    Linearisation top = beneath(0), next = beneath(1), bottom = beneath(kDepth);
    for (int i = 0; i < length(y); ++i)
        if (gone[i] && !std::isnormal(bottom.y[i])) return false;
    if (!all_finite(top.gross) || !all_finite(next.gross) || !all_finite(bottom.gross)) return false;
    const auto basis = equations.network.basis(top.gross, top.y);
    if (!basis) return false;
    for (int j = 0; j < length(top.gross); ++j) {
        if (!one_power(top.gross[j], next.gross[j], bottom.gross[j])) return false;
        // A balance may pass from one power to a constant supply: that makes no second state.
        if (std::abs(std::log10(bottom.gross[j] / top.gross[j])) <= kFlat)
            top.gross[j] = next.gross[j] = bottom.gross[j] = 0;
    }
    const auto is_one_power = [&](const Row& row) {
        return one_power(gross_sum(row, top.gross), gross_sum(row, next.gross), gross_sum(row, bottom.gross));
    };
    for (int i = 0; i < length(y); ++i)
        if (gone[i] && !is_one_power(equations.network.rows[i])) return false;
    for (const Pool& pool : basis->pools)
        if (!is_one_power(pool.balance)) return false;
    return true;
}

}  // namespace small
