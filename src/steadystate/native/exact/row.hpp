// A sparse row of integers. Its entries keep the order in which they arose, as those of a Python dict do.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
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
        if (places_.empty()) index();
        const std::uint32_t place = slot_of(column);
        return place == VACANT || entries_[place].value.is_zero() ? nullptr : &entries_[place].value;
    }

    void add(Index column, Integer value) {
        if (2 * entries_.size() >= places_.size()) places_.clear();
        if (!places_.empty()) slot_of(column) = static_cast<std::uint32_t>(entries_.size());
        entries_.push_back({column, std::move(value)});
        ++length_;
    }

    // Call it once an entry has been set to zero.
    void note_removal() {
        if (2 * --length_ < entries_.size()) compact();
    }

    // The entries without zeros. The row is not to be used again.
    Row release() {
        compact();
        return std::move(entries_);
    }

   private:
    static constexpr std::size_t SHORT = 16;  // Up to this length, a search along the row beats a hash table.
    static constexpr std::uint32_t VACANT = UINT32_MAX;
    static constexpr std::uint64_t SCATTER = 0x9E3779B97F4A7C15;  // 2^64 over the golden ratio, for Fibonacci hashing.

    // The slot that has this column's latest entry, or else the vacant one where it belongs.
    std::uint32_t& slot_of(Index column) {
        const std::size_t mask = places_.size() - 1;
        std::size_t slot = static_cast<std::size_t>(column * SCATTER >> 32) & mask;
        while (places_[slot] != VACANT && entries_[places_[slot]].column != column) slot = (slot + 1) & mask;
        return places_[slot];
    }

    // With room for the row to grow by half before the table is half full.
    void index() {
        std::size_t size = SHORT;
        while (size < 3 * entries_.size()) size *= 2;
        places_.assign(size, VACANT);
        for (std::uint32_t place = 0; place < entries_.size(); ++place) slot_of(entries_[place].column) = place;
    }

    void compact() {
        const auto is_removed = [](const Entry& entry) { return entry.value.is_zero(); };
        entries_.erase(std::remove_if(entries_.begin(), entries_.end(), is_removed), entries_.end());
        places_ = std::vector<std::uint32_t>();
    }

    Row entries_;
    std::size_t length_;
    // A hash table of places in `entries_`, empty until it is needed. It is flat, since std::unordered_map
    // allocates for every entry.
    std::vector<std::uint32_t> places_;
};

}  // namespace exact
