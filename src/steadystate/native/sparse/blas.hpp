// The dense kernels. All but the smallest cases go to SciPy's BLAS. Matrices are stored column by column.
#pragma once

#include <cstddef>

namespace sparse::blas {

// The module sets these when it is imported.
struct Routines {
    void (*dgemm)(const char*, const char*, const int*, const int*, const int*, const double*, const double*,
                  const int*, const double*, const int*, const double*, double*, const int*);
    void (*dgemv)(const char*, const int*, const int*, const double*, const double*, const int*, const double*,
                  const int*, const double*, double*, const int*);
};
inline Routines routines{};

inline constexpr double PLUS = 1.0, MINUS = -1.0;
inline constexpr int CONTIGUOUS = 1;
// With fewer multiplications than these, a loop is done before the routine has started.
inline constexpr std::ptrdiff_t LEAST_FOR_GEMM = 150, LEAST_FOR_GEMV = 60;

// A part of a matrix whose columns lie `stride` apart.
struct Block {
    const double* first;
    int rows, columns, stride;

    const double* column(std::ptrdiff_t j) const { return first + j * stride; }
    std::ptrdiff_t size() const { return std::ptrdiff_t{rows} * columns; }
};

// y -= factor x
inline void subtract_multiple(double factor, const double* x, double* y, std::ptrdiff_t size) {
    for (std::ptrdiff_t i = 0; i < size; ++i) y[i] -= factor * x[i];
}

// C -= A B'
inline void subtract_product_with_transposed(const Block& A, const Block& B, double* C, int stride) {
    if (A.size() * B.rows >= LEAST_FOR_GEMM) {
        routines.dgemm("N", "T", &A.rows, &B.rows, &A.columns, &MINUS, A.first, &A.stride, B.first, &B.stride, &PLUS, C,
                       &stride);
        return;
    }
    for (std::ptrdiff_t j = 0; j < B.rows; ++j) {
        for (int k = 0; k < A.columns; ++k) subtract_multiple(B.column(k)[j], A.column(k), C + j * stride, A.rows);
    }
}

// y -= A x
inline void subtract_image(const Block& A, const double* x, double* y) {
    if (A.size() >= LEAST_FOR_GEMV) {
        routines.dgemv("N", &A.rows, &A.columns, &MINUS, A.first, &A.stride, x, &CONTIGUOUS, &PLUS, y, &CONTIGUOUS);
        return;
    }
    for (int k = 0; k < A.columns; ++k) subtract_multiple(x[k], A.column(k), y, A.rows);
}

// y -= A' x
inline void subtract_transposed_image(const Block& A, const double* x, double* y) {
    routines.dgemv("T", &A.rows, &A.columns, &MINUS, A.first, &A.stride, x, &CONTIGUOUS, &PLUS, y, &CONTIGUOUS);
}

}  // namespace sparse::blas
