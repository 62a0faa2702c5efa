// The factorisation of many matrices of one pattern, with either kind of front.
#pragma once

#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "factors.hpp"
#include "pacer.hpp"
#include "tree.hpp"

namespace sparse {

// An object that waits to be used again. Fresh memory costs as much in page faults as the arithmetic on it does.
template <typename Object>
class Spare : public std::enable_shared_from_this<Spare<Object>> {
   public:
    // The object comes back when its last user lets go of it.
    std::shared_ptr<Object> lend() {
        std::unique_ptr<Object> object = exchange(nullptr);
        if (!object) object = std::make_unique<Object>();
        const auto hand_back = [lender = this->weak_from_this()](Object* released) {
            std::unique_ptr<Object> used(released);
            if (const auto spare = lender.lock()) spare->exchange(std::move(used));
        };
        return {object.release(), hand_back};
    }

   private:
    std::unique_ptr<Object> exchange(std::unique_ptr<Object> object) {
        const std::lock_guard<std::mutex> guard(lock_);
        return std::exchange(waiting_, std::move(object));
    }

    std::mutex lock_;
    std::unique_ptr<Object> waiting_;
};

template <typename Front>
class Multifrontal {
   public:
    // Each front starts as a copy of `blank`.
    Multifrontal(Tree tree, Front blank) : tree_(std::move(tree)), blank_(std::move(blank)) {}

    int entries() const { return tree_.entries; }

    // Null if no pivot is found for some column.
    std::shared_ptr<Factors> factorise(const double* values, Pacer pacer) const {
        const std::shared_ptr<Factors> factors = factors_->lend();
        factors->clear();
        factors->symmetric = tree_.symmetric;
        return eliminate(values, *fronts_->lend(), *factors, pacer) ? factors : nullptr;
    }

   private:
    // `fronts` is a stack of ancestors. A front opens when its first child is done, and takes each update at once,
    // while that is still in the cache.
    bool eliminate(const double* values, std::vector<Front>& fronts, Factors& factors, Pacer& pacer) const {
        std::size_t depth = 0;
        const auto is_on_top = [&](const Node& node) { return depth && fronts[depth - 1].node() == &node; };
        const auto push = [&](const Node& node) {
            if (fronts.size() < depth + 2) fronts.resize(depth + 2, blank_);
            fronts[depth++].open(node, values);
        };
        for (const Node& node : tree_.nodes) {
            if (!is_on_top(node)) push(node);
            if (!fronts[--depth].eliminate(factors, pacer)) return false;
            if (node.parent == NONE) continue;
            const Node& parent = tree_.nodes[node.parent];
            if (!is_on_top(parent)) {
                std::swap(fronts[depth], fronts[depth + 1]);
                push(parent);
            }
            fronts[depth - 1].add_update(fronts[depth]);
        }
        return true;
    }

    Tree tree_;
    Front blank_;
    std::shared_ptr<Spare<Factors>> factors_ = std::make_shared<Spare<Factors>>();
    std::shared_ptr<Spare<std::vector<Front>>> fronts_ = std::make_shared<Spare<std::vector<Front>>>();
};

}  // namespace sparse
