#include "tape.hpp"

#include <stdexcept>

namespace small {

namespace {

constexpr int kLargestFactorial = 170;
constexpr double kHighestWrittenOut = 4;  // Up to this power, multiplying is faster than `pow` and as accurate.

double factorial(double value, double) {
    if (!(value >= 0 && value < kLargestFactorial + 1)) return std::nan("");
    double product = 1;
    for (int k = 2; k <= value; ++k) product *= k;
    return product;
}

struct Function {
    const char* name;
    double (*of)(double, double);  // A function of one operand gets it twice.
};

const std::vector<Function> kFunctions = {
    {"exp", [](double x, double) { return std::exp(x); }},
    {"log", [](double x, double) { return std::log(x); }},
    {"log10", [](double x, double) { return std::log10(x); }},
    {"sin", [](double x, double) { return std::sin(x); }},
    {"cos", [](double x, double) { return std::cos(x); }},
    {"tan", [](double x, double) { return std::tan(x); }},
    {"sinh", [](double x, double) { return std::sinh(x); }},
    {"cosh", [](double x, double) { return std::cosh(x); }},
    {"tanh", [](double x, double) { return std::tanh(x); }},
    {"arcsin", [](double x, double) { return std::asin(x); }},
    {"arccos", [](double x, double) { return std::acos(x); }},
    {"arctan", [](double x, double) { return std::atan(x); }},
    {"arcsinh", [](double x, double) { return std::asinh(x); }},
    {"arccosh", [](double x, double) { return std::acosh(x); }},
    {"arctanh", [](double x, double) { return std::atanh(x); }},
    {"fabs", [](double x, double) { return std::abs(x); }},
    {"floor", [](double x, double) { return std::floor(x); }},
    {"ceil", [](double x, double) { return std::ceil(x); }},
    {"trunc", [](double x, double) { return std::trunc(x); }},
    {"factorial", factorial},
    {"fmin", [](double x, double y) { return std::fmin(x, y); }},
    {"fmax", [](double x, double y) { return std::fmax(x, y); }},
    {"fmod", [](double x, double y) { return std::fmod(x, y); }},
    {"lt", [](double x, double y) { return x < y ? 1.0 : 0.0; }},
    {"le", [](double x, double y) { return x <= y ? 1.0 : 0.0; }},
    {"eq", [](double x, double y) { return x == y ? 1.0 : 0.0; }},
    {"ne", [](double x, double y) { return x != y ? 1.0 : 0.0; }},
    {"and", [](double x, double y) { return x != 0 && y != 0 ? 1.0 : 0.0; }},
    {"or", [](double x, double y) { return x != 0 || y != 0 ? 1.0 : 0.0; }},
};

double root(double base, double exponent) {
    return base < 0 && exponent > 0 && exponent != std::floor(exponent) ? 0.0 : std::pow(base, exponent);
}

inline double result_of(const Operation& operation, const double* values) {
    const double a = values[operation.a], b = values[operation.b];
    switch (operation.op) {
        case Op::kPlus: return a + b;
        case Op::kMinus: return a - b;
        case Op::kTimes: return a * b;
        case Op::kDivide: return a / b;
        case Op::kPower: return std::pow(a, b);
        case Op::kRoot: return root(a, b);
        case Op::kIf: return values[operation.c] != 0 ? a : b;
        case Op::kCall: return kFunctions[operation.c].of(a, b);
        default: return values[operation.target];
    }
}

// Where there is no third operand, the first stands in for it.
std::array<int, 3> operands_of(const Operation& operation) {
    return {operation.a, operation.b, operation.op == Op::kIf ? operation.c : operation.a};
}

}  // namespace

void run(const Program& program, Vector& values) {
    for (const Operation& operation : program) values[operation.target] = result_of(operation, values.data());
}

Tape::Tape(int variables, int settings) : variables_(variables), settings_(settings) {
    for (int node = 0; node < variables + settings; ++node) {
        operations_.push_back({Op::kInput, node, node, node, 0});
        numbers_.push_back(0);
        varying_.push_back(node < variables);
    }
}

int Tape::number(double value) {
    const int node = length(operations_);
    if (!std::isnan(value)) {
        const auto [place, is_new] = known_numbers_.try_emplace(value, node);
        if (!is_new) return place->second;
    }
    operations_.push_back({Op::kNumber, node, node, node, 0});
    numbers_.push_back(value);
    varying_.push_back(false);
    return node;
}

int Tape::add(Op op, int a, int b, int c) {
    const Operation operation{op, length(operations_), a, b, c};
    bool numeric = true, varying = false;
    for (int operand : operands_of(operation)) {
        numeric = numeric && is_number(operand);
        varying = varying || varying_[operand];
    }
    if (numeric) return number(result_of(operation, numbers_.data()));
    const auto [place, is_new] = known_.try_emplace({static_cast<int>(op), a, b, c}, operation.target);
    if (is_new) {
        operations_.push_back(operation);
        numbers_.push_back(0);
        varying_.push_back(varying);
    }
    return place->second;
}

int Tape::call(const std::string& name, int a, int b) {
    for (int k = 0; k < length(kFunctions); ++k)
        if (name == kFunctions[k].name) return add(Op::kCall, a, b, k);
    throw std::invalid_argument("There is no operator " + name);
}

int Tape::plus(int a, int b) { return is(a, 0) ? b : is(b, 0) ? a : add(Op::kPlus, a, b); }

int Tape::minus(int a, int b) { return is(b, 0) ? a : a == b && varying_[a] ? number(0) : add(Op::kMinus, a, b); }

int Tape::times(int a, int b) {
    if (is(a, 0) || is(b, 1)) return a;
    if (is(b, 0) || is(a, 1)) return b;
    return add(Op::kTimes, a, b);
}

int Tape::divide(int a, int b) { return is(b, 1) || (is(a, 0) && varying_[b]) ? a : add(Op::kDivide, a, b); }

int Tape::power(int base, int exponent) {
    const double value = numbers_[exponent];
    const bool whole = is_number(exponent) && value == std::floor(value);
    if (whole && value >= 0 && value <= kHighestWrittenOut) {
        int product = number(1);
        for (int k = 0; k < value; ++k) product = times(product, base);
        return product;
    }
    return add(whole || !varying_[base] ? Op::kPower : Op::kRoot, base, exponent);
}

int Tape::choice(int condition, int then, int otherwise) {
    if (is_number(condition)) return numbers_[condition] != 0 ? then : otherwise;
    return then == otherwise ? then : add(Op::kIf, then, otherwise, condition);
}

int Tape::apply(const std::string& name, const std::vector<int>& operands) {
    if (name == "plus" || name == "times" || name == "and" || name == "or") {
        int result = number(name == "plus" || name == "or" ? 0 : 1);
        for (int operand : operands) {
            if (name == "plus")
                result = plus(result, operand);
            else if (name == "times")
                result = times(result, operand);
            else
                result = call(name, result, operand);
        }
        return result;
    }
    if (name == "minus") return minus(operands.at(0), operands.at(1));
    if (name == "divide") return divide(operands.at(0), operands.at(1));
    if (name == "power") return power(operands.at(0), operands.at(1));
    if (name == "if") return choice(operands.at(0), operands.at(1), operands.at(2));
    const int first = operands.at(0);
    return call(name, first, operands.back());
}

// The derivative of a function by its operand.
std::optional<int> Tape::slope_of_call(const Operation& operation) {
    const std::string name = kFunctions[operation.c].name;
    const int x = operation.a, y = operation.target, one = number(1);
    const auto inverse_root = [&](int square) { return add(Op::kPower, square, number(-0.5)); };
    if (name == "exp") return y;
    if (name == "log") return divide(one, x);
    if (name == "log10") return divide(number(1 / std::log(10.0)), x);
    if (name == "sin") return call("cos", x, x);
    if (name == "cos") return times(call("sin", x, x), number(-1));
    if (name == "tan") return plus(one, times(y, y));
    if (name == "sinh") return call("cosh", x, x);
    if (name == "cosh") return call("sinh", x, x);
    if (name == "tanh") return power(call("cosh", x, x), number(-2));
    if (name == "arcsin") return inverse_root(minus(one, times(x, x)));
    if (name == "arccos") return times(inverse_root(minus(one, times(x, x))), number(-1));
    if (name == "arctan") return divide(one, plus(one, times(x, x)));
    if (name == "arcsinh") return inverse_root(plus(times(x, x), one));
    if (name == "arccosh") return inverse_root(minus(times(x, x), one));
    if (name == "arctanh") return divide(one, minus(one, times(x, x)));
    return std::nullopt;
}

// The chain rule for one variable. `slopes` are those of the operands.
std::optional<int> Tape::derivative(const Operation& operation, const std::array<int, 3>& slopes) {
    const int a = operation.a, b = operation.b, da = slopes[0], db = slopes[1];
    switch (operation.op) {
        case Op::kPlus: return plus(da, db);
        case Op::kMinus: return minus(da, db);
        case Op::kTimes: return plus(times(da, b), times(a, db));
        case Op::kDivide: return divide(minus(da, times(operation.target, db)), b);
        case Op::kPower:
        case Op::kRoot: {
            const int by_base = times(times(b, power(a, minus(b, number(1)))), da);
            return plus(by_base, times(times(operation.target, call("log", a, a)), db));
        }
        case Op::kIf: return varying_[operation.c] ? std::nullopt : std::optional(choice(operation.c, da, db));
        default: {
            const auto outer = slope_of_call(operation);
            return outer ? std::optional(times(*outer, da)) : std::nullopt;
        }
    }
}

std::optional<std::vector<Gradient>> Tape::gradients(const std::vector<int>& nodes) {
    const int zero = number(0), one = number(1);
    std::vector<Gradient> of_node(operations_.size());
    for (int variable = 0; variable < variables_; ++variable) of_node[variable] = {{variable, one}};
    for (const Operation& operation : program(nodes, true)) {
        std::map<int, std::array<int, 3>> slopes;
        const auto operands = operands_of(operation);
        for (int k = 0; k < length(operands); ++k)
            for (const auto& [variable, slope] : of_node[operands[k]])
                slopes.try_emplace(variable, std::array{zero, zero, zero}).first->second[k] = slope;
        for (const auto& [variable, of_operands] : slopes) {
            const auto slope = derivative(operation, of_operands);
            if (!slope) return std::nullopt;
            of_node[operation.target].emplace_back(variable, *slope);
        }
    }
    std::vector<Gradient> found;
    for (int node : nodes) found.push_back(of_node[node]);
    return found;
}

Program Tape::program(const std::vector<int>& nodes, bool varying) const {
    Mask needed(operations_.size(), false);
    for (int node : nodes) needed.at(node) = true;
    Program found;
    for (auto operation = operations_.rbegin(); operation != operations_.rend(); ++operation) {
        if (!needed[operation->target] || operation->op == Op::kInput || operation->op == Op::kNumber) continue;
        for (int operand : operands_of(*operation)) needed[operand] = true;
        if (static_cast<bool>(varying_[operation->target]) == varying) found.push_back(*operation);
    }
    std::reverse(found.begin(), found.end());
    return found;
}

Mask Tape::vanishing(const Program& program, const Vector& values) const {
    Mask zero(values.size());
    for (int node = 0; node < length(values); ++node) zero[node] = !varying_[node] && values[node] == 0;
    for (const auto& [op, target, a, b, c] : program) {
        if (op == Op::kPlus || op == Op::kMinus) zero[target] = zero[a] && zero[b];
        if (op == Op::kTimes) zero[target] = zero[a] || zero[b];
        if (op == Op::kDivide) zero[target] = zero[a] && !zero[b];
        if (op == Op::kPower || op == Op::kRoot) zero[target] = zero[a] && !varying_[b] && values[b] > 0;
        if (op == Op::kIf) zero[target] = !varying_[c] && zero[values[c] != 0 ? a : b];
    }
    return zero;
}

}  // namespace small
