// The exact elimination as Python sees it: rows are dicts from columns to integers.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "elimination.hpp"
#include "null_space.hpp"
#include "terms.hpp"

namespace exact {
namespace {

std::vector<Row> from_python(const py::sequence& given, Pacer& pacer) {
    std::vector<Row> rows(given.size());
    for (Index i = 0; i < rows.size(); ++i) {
        const auto entries = given[i].cast<py::dict>();
        rows[i].reserve(entries.size());
        for (const auto& [column, number] : entries) {
            rows[i].push_back({column.cast<std::uint32_t>(), Integer::from_python(number)});
            if (rows[i].back().value.is_zero()) throw py::value_error("A sparse row holds a zero.");
        }
        pacer.spend(rows[i].size());
    }
    return rows;
}

py::dict to_python(const Row& row, Pacer& pacer) {
    py::dict entries;
    for (const Entry& entry : row) entries[py::int_(entry.column)] = entry.value.to_python();
    pacer.spend(row.size());
    return entries;
}

py::dict to_python(const std::vector<Multiple>& multiples, Pacer& pacer) {
    py::dict entries;
    for (const Multiple& multiple : multiples) entries[py::int_(multiple.origin)] = py::float_(multiple.value);
    pacer.spend(multiples.size());
    return entries;
}

py::list eliminate_rows(const py::sequence& rows, std::optional<std::vector<double>> ln_weights, double slack,
                        py::function check) {
    Pacer pacer(std::move(check));
    std::optional<Weights> weights;
    if (ln_weights) weights = Weights{std::move(*ln_weights), slack};
    py::list steps;
    for (const Reduced& step : eliminate(from_python(rows, pacer), weights, pacer)) {
        steps.append(py::make_tuple(step.origin, to_python(step.row, pacer), step.pivot, step.divisor.to_python(),
                                    to_python(step.subtracted, pacer)));
    }
    return steps;
}

py::tuple uncover(const py::sequence& given, std::vector<double> ln_weights, double slack, double gap,
                  py::function check) {
    Pacer pacer(std::move(check));
    const std::optional<Weights> weights = Weights{std::move(ln_weights), slack};
    std::vector<Row> rows = from_python(given, pacer);
    std::vector<double> gross = heaviest_terms(rows, weights->ln_columns);
    py::dict hidden, subtracted;
    py::list dependent;
    for (const Reduced& step : eliminate(std::move(rows), weights, pacer)) {
        const py::int_ origin(step.origin);
        if (!step.pivot) {
            dependent.append(origin);
            continue;
        }
        subtracted[origin] = to_python(step.subtracted, pacer);
        inherit_terms(step, gross);
        if (ln_pivot_term(step, weights->ln_columns) < gross[step.origin] - gap) {
            hidden[origin] = py::make_tuple(to_python(step.row, pacer), step.divisor.to_python());
        }
    }
    return py::make_tuple(hidden, dependent, subtracted);
}

py::dict null_space_of(const py::sequence& rows, std::size_t width, py::function check) {
    Pacer pacer(std::move(check));
    py::dict basis;
    for (const NullVector& vector : null_space(from_python(rows, pacer), width, pacer)) {
        basis[py::int_(vector.free)] = to_python(vector.entries, pacer);
    }
    return basis;
}

}  // namespace
}  // namespace exact

PYBIND11_MODULE(_exact, module) {
    module.attr("DIGEST") = DIGEST;
    module.def("eliminate", &exact::eliminate_rows);
    module.def("uncover", &exact::uncover);
    module.def("null_space", &exact::null_space_of);
}
