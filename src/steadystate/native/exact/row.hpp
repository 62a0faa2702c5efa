// A sparse row of integers. Its entries keep the order in which they arose, as those of a Python dict do.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <unordered_map>
#include <utility>
#include <vector>

#include "integer.hpp"

namespace exact {

using Index = std::size_t;

struct Entry {
    Index column;
    Integer value;
};

using Row = std::vector<Entry>;

// The greatest divisor of `start` and every entry.
inline Integer common_factor(Integer start, const Row& row) {
    for (const Entry& entry : row) {
        if (start.is_one()) break;
        start = gcd(start, entry.value);
    }
    return start;
}

inline void divide(Row& row, const Integer& factor) {
    if (factor.is_one()) return;
    for (Entry& entry : row) entry.value = entry.value / factor;
}

// A row under change, in which finding, adding and removing an entry take a time that does not grow with its length.
class WorkingRow {
public:
    explicit WorkingRow(Row entries) : entries_(std::move(entries)), length_(entries_.size()) {}

    std::size_t length() const { return length_; }

    // Those that were removed may still be among them, as zeros.
    Row& entries() { return entries_; }

    // Null if the row has no entry there. The pointer holds until the row gains or loses an entry.
    Integer* find(Index column) {
        if (entries_.size() <= SHORT) {
            for (Entry& entry : entries_) {
                if (entry.column == column && !entry.value.is_zero()) return &entry.value;
            }
            return nullptr;
        }
        if (!places_) index();
        const auto place = places_->find(column);
        return place == places_->end() ? nullptr : &entries_[place->second].value;
    }

    void add(Index column, Integer value) {
        if (places_) places_->emplace(column, entries_.size());
        entries_.push_back({column, std::move(value)});
        ++length_;
    }

    // Call it once the entry of this column has been set to zero.
    void forget(Index column) {
        if (places_) places_->erase(column);
        if (2 * --length_ < entries_.size()) compact();
    }

    // The entries without zeros. The row is not to be used again.
    Row release() {
        compact();
        return std::move(entries_);
    }

private:
    static constexpr std::size_t SHORT = 64;  // Up to this length, a search along the row beats a hash table.

    void index() {
        places_ = std::make_unique<std::unordered_map<Index, std::size_t>>(2 * length_);
        for (std::size_t place = 0; place < entries_.size(); ++place) {
            if (!entries_[place].value.is_zero()) places_->emplace(entries_[place].column, place);
        }
    }

    void compact() {
        const auto is_removed = [](const Entry& entry) { return entry.value.is_zero(); };
        entries_.erase(std::remove_if(entries_.begin(), entries_.end(), is_removed), entries_.end());
        places_.reset();
    }

    Row entries_;
    std::size_t length_;
    std::unique_ptr<std::unordered_map<Index, std::size_t>> places_;
};

}  // namespace exact
