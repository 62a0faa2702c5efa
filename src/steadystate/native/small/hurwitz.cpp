#include "hurwitz.hpp"

namespace small {

namespace {

// Gaussian elimination with pivoting, as a similarity. Only the entries on and above the subdiagonal are then valid.
void make_hessenberg(Matrix& a) {
    const int size = a.rows;
    Vector multiples(size);
    for (int m = 1; m < size - 1; ++m) {
        int pivot = m;
        for (int i = m + 1; i < size; ++i)
            if (std::abs(a[i][m - 1]) > std::abs(a[pivot][m - 1])) pivot = i;
        if (a[pivot][m - 1] == 0) continue;
        if (pivot != m) {
            std::swap_ranges(a[m], a[m] + size, a[pivot]);
            for (int i = 0; i < size; ++i) std::swap(a[i][m], a[i][pivot]);
        }
        for (int i = m + 1; i < size; ++i) {
            multiples[i] = a[i][m - 1] / a[m][m - 1];
            add_multiple(a[i] + m, -multiples[i], a[m] + m, size - m);
        }
        for (int i = m + 1; i < size; ++i)
            for (int k = 0; multiples[i] != 0 && k < size; ++k) a[k][m] += multiples[i] * a[k][i];
    }
}

// Of det(s I - a), from the constant term up, by La Budde's recurrence over the leading minors.
Vector characteristic(const Matrix& a) {
    const int size = a.rows;
    Matrix minors(size + 1, size + 1);
    minors[0][0] = 1;
    for (int k = 0; k < size; ++k) {
        std::copy_n(minors[k], k + 1, minors[k + 1] + 1);
        double chain = 1;
        for (int i = k; i >= 0 && chain != 0; --i) {
            add_multiple(minors[k + 1], -chain * a[i][k], minors[i], i + 1);
            chain *= i ? a[i][i - 1] : 0;
        }
    }
    return {minors[size], minors[size] + size + 1};
}

}  // namespace

// Warshall's closure.
std::vector<std::vector<int>> blocks(Dense<char> reaches) {
    const int size = reaches.rows;
    for (int k = 0; k < size; ++k) {
        reaches[k][k] = true;
        for (int i = 0; i < size; ++i)
            for (int j = 0; reaches[i][k] && j < size; ++j) reaches[i][j] |= reaches[k][j];
    }
    std::vector<std::vector<int>> found(size);
    for (int i = 0; i < size; ++i) {
        int first = 0;
        while (!(reaches[i][first] && reaches[first][i])) ++first;
        found[first].push_back(i);
    }
    found.erase(std::remove(found.begin(), found.end(), std::vector<int>()), found.end());
    return found;
}

bool is_hurwitz(Matrix matrix) {
    const int size = matrix.rows;
    int exponents = 0;  // A unit in the middle of the diagonal keeps the coefficients within the range of a float.
    for (int i = 0; i < size; ++i) exponents += std::isnormal(matrix[i][i]) ? std::ilogb(matrix[i][i]) : 0;
    const double scale = std::ldexp(1.0, -exponents / std::max(size, 1));
    for (double& entry : matrix.entries) entry *= scale;
    make_hessenberg(matrix);
    Vector c = characteristic(matrix);
    for (int k = size; k > 0; --k) {
        if (!(c[k - 1] > 0 && c[k - 1] < kInfinity)) return false;
        const double multiple = c[k] / c[k - 1];
        for (int j = k - 2; j > 0; j -= 2) c[j] -= multiple * c[j - 1];
    }
    return true;
}

}  // namespace small
