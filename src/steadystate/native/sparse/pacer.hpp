#pragma once

#include <functional>
#include <utility>

namespace sparse {

// Calls `poll`, which may throw, after each stretch of work.
class Pacer {
   public:
    explicit Pacer(std::function<void()> poll) : poll_(std::move(poll)) {}

    void count(double multiplications) {
        if ((done_ += multiplications) < STRETCH) return;
        done_ = 0;
        poll_();
    }

   private:
    static constexpr double STRETCH = 2e8;  // At most about a tenth of a second.
    std::function<void()> poll_;
    double done_ = 0;
};

}  // namespace sparse
