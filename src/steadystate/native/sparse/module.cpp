// The bindings. They check the sizes and indices that the rest relies on.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <algorithm>
#include <stdexcept>

#include "blas.hpp"
#include "front.hpp"
#include "multifrontal.hpp"
#include "polynomial.hpp"
#include "symmetric_front.hpp"

namespace py = pybind11;
using namespace sparse;

namespace {

using Indices = py::array_t<int, py::array::c_style | py::array::forcecast>;
using Values = py::array_t<double, py::array::c_style>;
using Columns = py::array_t<double, py::array::f_style>;
using Lu = Multifrontal<Front>;
using Ldl = Multifrontal<SymmetricFront>;

void require(bool condition, const char* otherwise) {
    if (!condition) throw std::invalid_argument(otherwise);
}

bool all_below(const Indices& indices, py::ssize_t limit) {
    return std::all_of(indices.data(), indices.data() + indices.size(), [=](int i) { return 0 <= i && i < limit; });
}

bool is_permutation(const Indices& order, int size) {
    if (order.size() != size || !all_below(order, size)) return false;
    std::vector<bool> seen(size);
    for (int k = 0; k < size; ++k) seen[order.data()[k]] = true;
    return std::find(seen.begin(), seen.end(), false) == seen.end();
}

// Whether `starts` divides so many entries into lines.
bool divides(const Indices& starts, py::ssize_t entries) {
    const int *first = starts.data(), *last = first + starts.size();
    return first != last && *first == 0 && last[-1] == entries && std::is_sorted(first, last);
}

Pattern square_pattern(const Indices& starts, const Indices& rows, bool symmetric) {
    const int size = static_cast<int>(starts.size()) - 1;
    require(divides(starts, rows.size()) && all_below(rows, size), "this is not the pattern of a square matrix");
    return {size, starts.data(), rows.data(), symmetric};
}

template <typename Routine>
void find_routine(const char* name, Routine& routine) {
    const py::capsule capsule = py::module_::import("scipy.linalg.cython_blas").attr("__pyx_capi__")[name];
    routine = reinterpret_cast<Routine>(capsule.get_pointer());
}

// For work without the interpreter's lock. It lets a signal's handler, or `check`, end that work with an exception.
Pacer pacer_of(const py::function& check) {
    return Pacer([&check] {
        const py::gil_scoped_acquire locked;
        if (PyErr_CheckSignals()) throw py::error_already_set();
        check();
    });
}

Tree tree_of(const Pattern& pattern, const Indices& row_order, const Indices& column_order, double solves) {
    require(is_permutation(row_order, pattern.size) && is_permutation(column_order, pattern.size),
            "an order must name each row or column once");
    const py::gil_scoped_release unlocked;
    return analyse(pattern, row_order.data(), column_order.data(), solves);
}

Lu make_lu(const Indices& starts, const Indices& rows, const Indices& row_order, const Indices& column_order,
           double threshold, double solves) {
    return Lu(tree_of(square_pattern(starts, rows, false), row_order, column_order, solves), Front(threshold));
}

Ldl make_ldl(const Indices& starts, const Indices& rows, const Indices& order, double solves) {
    return Ldl(tree_of(square_pattern(starts, rows, true), order, order, solves), SymmetricFront());
}

template <typename Method>
std::shared_ptr<Factors> factorise(const Method& method, const Values& values, const py::function& check) {
    require(values.size() == method.entries(), "the values do not fit the pattern");
    const py::gil_scoped_release unlocked;
    return method.factorise(values.data(), pacer_of(check));
}

Columns solve(const Factors& factors, const Columns& rhs, bool transposed) {
    const py::ssize_t size = static_cast<py::ssize_t>(factors.pivots.size());
    require((rhs.ndim() == 1 || rhs.ndim() == 2) && rhs.shape(0) == size,
            "the right-hand side does not fit the matrix");
    Columns x(std::vector<py::ssize_t>(rhs.shape(), rhs.shape() + rhs.ndim()));
    double* solution = x.mutable_data();
    const py::gil_scoped_release unlocked;
    for (py::ssize_t k = 0; k < rhs.size(); k += size) factors.solve(rhs.data() + k, solution + k, transposed);
    return x;
}

template <typename Value, int flags>
std::vector<Value> copied(const py::array_t<Value, flags>& array) {
    return std::vector<Value>(array.data(), array.data() + array.size());
}

Polynomial make_polynomial(const Indices& starts, const Indices& terms, const Values& coefficients,
                           const Indices& factors) {
    require(divides(starts, terms.size()) && coefficients.size() == terms.size(), "this is not a sparse matrix");
    const int size = static_cast<int>(starts.size()) - 1;
    require(factors.ndim() == 2 && factors.shape(0) > 0 && all_below(factors, size + 1) &&
                all_below(terms, factors.shape(1)),
            "the products do not fit the coefficients");
    const int products = static_cast<int>(factors.shape(1));
    return {size, products, copied(factors), copied(starts), copied(terms), copied(coefficients)};
}

Values evaluate(const Polynomial& polynomial, const Values& y) {
    require(y.size() == polynomial.size, "the variables do not fit the polynomial");
    Values sums(y.size());
    polynomial.evaluate(y.data(), sums.mutable_data());
    return sums;
}

}  // namespace

PYBIND11_MODULE(_sparse, module) {
    module.attr("DIGEST") = DIGEST;
    find_routine("dgemm", blas::routines.dgemm);
    find_routine("dgemv", blas::routines.dgemv);

    py::class_<Factors, std::shared_ptr<Factors>>(module, "Factors")
        .def("solve", &solve, py::arg("rhs"), py::arg("transposed") = false)
        .def("sign", &Factors::sign)
        .def("entries", [](const Factors& factors) { return factors.lower.entries() + factors.upper.entries(); });
    py::class_<Lu>(module, "Lu").def(py::init(&make_lu)).def("factorise", &factorise<Lu>);
    py::class_<Ldl>(module, "Ldl").def(py::init(&make_ldl)).def("factorise", &factorise<Ldl>);

    py::class_<Polynomial>(module, "Polynomial").def(py::init(&make_polynomial)).def("__call__", &evaluate);
}
