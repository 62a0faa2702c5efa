// Formulas as a list of operations on numbered nodes, with their exact derivatives as further nodes.
#pragma once

#include <array>
#include <map>
#include <string>
#include <utility>

#include "dense.hpp"

namespace small {

enum class Op { kInput, kNumber, kPlus, kMinus, kTimes, kDivide, kPower, kRoot, kIf, kCall };

// A root is a power of the state that may be fractional. An integrator strays below zero, where it then counts as 0.
struct Operation {
    Op op;
    int target, a, b, c;  // The nodes of the result and the operands. For a call, c names the function.
};

using Program = std::vector<Operation>;
using Gradient = std::vector<std::pair<int, int>>;  // Variables in rising order, each with the node of its slope.

// The first nodes are the variables, and the next the settings. Operands always come before their result.
class Tape {
   public:
    Tape(int variables, int settings);

    int number(double value);
    // One of the operators of `network/expression.py`.
    int apply(const std::string& name, const std::vector<int>& operands);
    // Nothing if one of the nodes has a kink or a step in the state.
    std::optional<std::vector<Gradient>> gradients(const std::vector<int>& nodes);

    // What the nodes need to be worked out: the part that follows the state, or else the part that does not.
    Program program(const std::vector<int>& nodes, bool varying) const;
    // Which nodes are 0 in every state, at the given values of all that does not follow it.
    Mask vanishing(const Program& program, const Vector& values) const;

    bool is_number(int node) const { return operations_[node].op == Op::kNumber; }
    const Vector& numbers() const { return numbers_; }  // A value for each node, from which a program can run.
    int variables() const { return variables_; }
    int settings() const { return settings_; }

   private:
    int add(Op op, int a, int b, int c = 0);
    int call(const std::string& name, int a, int b);
    int plus(int a, int b);
    int minus(int a, int b);
    int times(int a, int b);
    int divide(int a, int b);
    int power(int base, int exponent);
    int choice(int condition, int then, int otherwise);
    bool is(int node, double value) const { return is_number(node) && numbers_[node] == value; }
    std::optional<int> slope_of_call(const Operation& call);
    std::optional<int> derivative(const Operation& operation, const std::array<int, 3>& slopes);

    int variables_, settings_;
    Program operations_;
    Vector numbers_;
    Mask varying_;
    std::map<std::array<int, 4>, int> known_;  // So that a formula which occurs twice is worked out once.
    std::map<double, int> known_numbers_;
};

void run(const Program& program, Vector& values);

}  // namespace small
