// Integers of any size: a machine word while the value fits, and one of Python's integers beyond.
#pragma once

#include <pybind11/pybind11.h>

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <numeric>

namespace exact {

namespace py = pybind11;

class Integer {
   public:
    Integer(std::int64_t word = 0) : word_(word) {}

    static Integer from_python(py::handle number) {
        int overflow = 0;
        const long long word = PyLong_AsLongLongAndOverflow(number.ptr(), &overflow);
        if (word == -1 && PyErr_Occurred()) throw py::error_already_set();
        if (!overflow && fits(word)) return Integer(word);
        Integer large;
        large.large_ = py::reinterpret_borrow<py::object>(number);
        return large;
    }

    py::object to_python() const { return large_ ? large_ : py::int_(word_); }

    bool is_zero() const { return !large_ && word_ == 0; }
    bool is_one() const { return !large_ && word_ == 1; }

    Integer operator-() const { return large_ ? from_python(-large_) : Integer(-word_); }

    friend bool operator<(const Integer& a, const Integer& b) {
        return words(a, b) ? a.word_ < b.word_ : a.to_python() < b.to_python();
    }

    friend Integer operator-(const Integer& a, const Integer& b) {
        if (words(a, b) && fits(a.word_ - b.word_)) return a.word_ - b.word_;
        return from_python(a.to_python() - b.to_python());
    }

    friend Integer operator*(const Integer& a, const Integer& b) {
        if (words(a, b) && std::fabs(a.real() * b.real()) < SAFE_PRODUCT) return a.word_ * b.word_;
        return from_python(a.to_python() * b.to_python());
    }

    // `b` must divide `a`.
    friend Integer operator/(const Integer& a, const Integer& b) {
        if (b.is_one()) return a;
        if (words(a, b)) return a.word_ / b.word_;
        return from_python(a.to_python().attr("__floordiv__")(b.to_python()));
    }

    friend Integer magnitude(const Integer& a) { return a < 0 ? -a : a; }

    friend Integer gcd(const Integer& a, const Integer& b) {
        if (a.is_one() || b.is_one()) return 1;
        if (words(a, b)) return std::gcd(a.word_, b.word_);
        return from_python(python_math("gcd")(a.to_python(), b.to_python()));
    }

    // Of positive numbers.
    friend Integer lcm(const Integer& a, const Integer& b) { return a * (b / gcd(a, b)); }

    // The float nearest to a / b.
    friend double ratio(const Integer& a, const Integer& b) {
        if (a.is_exact_as_real() && b.is_exact_as_real()) return a.real() / b.real();
        return (a.to_python() / b.to_python()).cast<double>();
    }

    friend double ln_magnitude(const Integer& a) {
        if (a.large_) return python_math("log")(magnitude(a).to_python()).cast<double>();
        return std::log(std::fabs(a.real()));
    }

   private:
    // Words stay below this, so that the difference of two cannot overflow.
    static constexpr std::int64_t WORD_LIMIT = std::int64_t{1} << 62;
    // A product is estimated in floats. Half of the limit leaves ample room for their rounding.
    static constexpr double SAFE_PRODUCT = static_cast<double>(WORD_LIMIT / 2);
    // A float holds every integer up to this.
    static constexpr std::int64_t REAL_LIMIT = std::int64_t{1} << 53;

    static bool fits(std::int64_t word) { return -WORD_LIMIT < word && word < WORD_LIMIT; }
    static bool words(const Integer& a, const Integer& b) { return !a.large_ && !b.large_; }
    static py::object python_math(const char* name) { return py::module_::import("math").attr(name); }

    double real() const { return static_cast<double>(word_); }
    bool is_exact_as_real() const { return !large_ && std::llabs(word_) <= REAL_LIMIT; }

    std::int64_t word_;
    py::object large_;  // Null while the value is in `word_`.
};

}  // namespace exact
