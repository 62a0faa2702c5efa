// Lets the time limit, Ctrl-C and other threads act during long work.
#pragma once

#include <pybind11/pybind11.h>

#include <cstddef>
#include <utility>

namespace exact {

class Pacer {
   public:
    // `check` is a function written in Python: running one is what makes the interpreter attend to signals and threads.
    explicit Pacer(pybind11::function check) : check_(std::move(check)) {}

    void spend(std::size_t operations) {
        spent_ += operations;
        if (spent_ < BETWEEN_CHECKS) return;
        spent_ = 0;
        check_();
    }

   private:
    // A millisecond's work or less in words, and well under a second's in integers of thousands of digits.
    static constexpr std::size_t BETWEEN_CHECKS = 20000;

    pybind11::function check_;
    std::size_t spent_ = 0;
};

}  // namespace exact
