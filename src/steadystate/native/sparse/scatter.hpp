// The loop that most of the sparse work goes through.
#pragma once

#include <cstddef>

namespace sparse {

// Calls `store(k, places[k])` for k from `first` up to `last`.
//
// A processor that does not guess whether a load depends on an earlier store, as is usual in the cloud, holds each
// load back until it knows where those stores go. Reading several places at once shares that wait among them.
template <typename Store>
inline void scatter(const int* places, int first, int last, Store store) {
    std::ptrdiff_t k = first;
    for (; k + 8 <= last; k += 8) {
        const int* next = places + k;
        const int a = next[0], b = next[1], c = next[2], d = next[3], e = next[4], f = next[5], g = next[6],
                  h = next[7];
        store(k, a), store(k + 1, b), store(k + 2, c), store(k + 3, d);
        store(k + 4, e), store(k + 5, f), store(k + 6, g), store(k + 7, h);
    }
    if (k + 4 <= last) {
        const int a = places[k], b = places[k + 1], c = places[k + 2], d = places[k + 3];
        store(k, a), store(k + 1, b), store(k + 2, c), store(k + 3, d);
        k += 4;
    }
    for (; k < last; ++k) store(k, places[k]);
}

}  // namespace sparse
