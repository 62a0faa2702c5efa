// A small smooth model at given settings: dy/dt = N v(y). It works in one buffer, so it serves one thread at a time.
#pragma once

#include "network.hpp"
#include "tape.hpp"
#include "thresholds.hpp"

namespace small {

// The nodes of a model on its tape.
struct Formulas {
    std::vector<int> start, rates;
    std::vector<int> numbers;  // Those in the coefficients of N that follow from the settings.
    std::vector<std::vector<int>> observed;
};

// An entry of dv/dy.
struct Slope {
    int process, variable, node;
};

// `gross` has, for each process, |v| or the largest |y dv/dy|: its size if nothing in its law cancelled.
struct Linearisation {
    Vector y, v, slopes, gross;
    bool finite_slopes = true;  // If not, 0 stands in place of the others.
};

inline double imbalance(const Row& balance, const Linearisation& at) {
    return ratio(sum(balance, at.v), gross_sum(balance, at.gross));
}

class Equations {
   public:
    Equations(const Tape& tape, Formulas formulas, Mask species, const Thresholds& given);

    // Returns the `numbers`. The coefficients that follow from them must then be given, if they have changed.
    Vector set(const Vector& settings);
    void set_coefficients(std::vector<Entry> entries);
    // Brings `network`, `laws` and `version` up to date. False if the model cannot be worked on here.
    bool prepare();

    void rates(const Vector& y, Vector& v);
    Vector rates(const Vector& y);
    void linearise(const Vector& y, Linearisation& at);
    Linearisation linearise(const Vector& y);
    std::vector<Vector> observe(const Vector& y);
    // Adds `factor` times the derivative of a sum of rates to a dense row, with an entry for each variable.
    void add_gradient(const Row& balance, const Vector& slopes, double factor, double* target) const;
    // Whether no fractional power is taken of a negative number, and no root of one that may be zero.
    bool clear_of_roots(const Vector& y);
    // Whether the first holds of the rates at a point of a trajectory, where a variable may overshoot zero by its
    // level.
    bool moves_in_domain(const Vector& y, const Vector& levels);

    int size() const { return length(is_species); }

    Thresholds thresholds;
    bool smooth = false;  // Whether no rate has a kink or a step.
    Mask is_species, running;
    Vector start;
    std::vector<Slope> slopes;      // Process by process.
    std::vector<int> first_slopes;  // Where those of each process begin, and where the last ones end.
    Network network;
    std::vector<Law> laws;  // As in `Network::plain_basis`.
    int version = 0;        // It changes whenever N does.

   private:
    void evaluate(const Program& program, const Vector& y);
    Vector read(const std::vector<int>& nodes) const;

    Tape tape_;
    Formulas formulas_;
    Program of_settings_, of_rates_, of_slopes_, of_observed_, roots_, roots_of_rates_;
    Vector values_;
    std::vector<Entry> entries_;
    bool changed_ = true, eliminated_ = false;
};

}  // namespace small
