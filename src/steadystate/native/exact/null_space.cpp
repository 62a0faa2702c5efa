#include "null_space.hpp"

#include "elimination.hpp"

namespace exact {
namespace {

// A column's value in every vector at once. The numerators are indexed by the vector's place in the basis.
struct Values {
    Row numerators;
    Integer denominator = 1;
};

// The values in a pivot's column that make its row vanish, given those in its other columns.
// `sums` is a work space of zeros, one for each vector, and is left so.
Values substitute(const Reduced& step, const std::vector<Values>& values, std::vector<Integer>& sums, Pacer& pacer) {
    Integer common = 1;
    for (const Entry& entry : step.row) common = lcm(common, values[entry.column].denominator);
    std::vector<Index> touched;
    for (const Entry& entry : step.row) {  // The pivot's own column has no values yet, and adds nothing.
        const Values& known = values[entry.column];
        const Integer factor = entry.value * (common / known.denominator);
        for (const auto& [vector, numerator] : known.numerators) {
            if (sums[vector].is_zero()) touched.push_back(vector);
            sums[vector] = sums[vector] - factor * numerator;
        }
        pacer.spend(1 + known.numerators.size());
    }
    Values found{{}, common * step.pivot_value()};
    for (const Index vector : touched) {
        if (!sums[vector].is_zero()) found.numerators.push_back({vector, std::exchange(sums[vector], 0)});
    }
    Integer shared = common_factor(magnitude(found.denominator), found.numerators);
    if (found.denominator < 0) shared = -shared;
    divide(found.numerators, shared);
    found.denominator = found.denominator / shared;
    return found;
}

// From numerators over their columns' denominators to integers in lowest terms.
void clear_denominators(Row& vector, const std::vector<Values>& values) {
    Integer common = 1;
    for (const Entry& entry : vector) common = lcm(common, values[entry.column].denominator);
    for (Entry& entry : vector) entry.value = entry.value * (common / values[entry.column].denominator);
    divide(vector, common_factor(0, vector));
}

}  // namespace

std::vector<NullVector> null_space(std::vector<Row> rows, std::size_t width, Pacer& pacer) {
    if (width_of(rows) > width) throw py::index_error("A row is wider than the matrix.");
    const std::vector<Reduced> steps = eliminate(std::move(rows), std::nullopt, pacer);
    std::vector<bool> is_pivot(width);
    for (const Reduced& step : steps) {
        if (step.pivot) is_pivot[*step.pivot] = true;
    }

    std::vector<NullVector> basis;
    std::vector<Values> values(width);
    for (Index column = 0; column < width; ++column) {
        if (is_pivot[column]) continue;
        values[column].numerators.push_back({basis.size(), 1});
        basis.push_back({column, Row{Entry{column, 1}}});
    }

    std::vector<Integer> sums(basis.size());
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
        if (!step->pivot) continue;
        const Index pivot = *step->pivot;
        values[pivot] = substitute(*step, values, sums, pacer);
        for (const auto& [vector, numerator] : values[pivot].numerators) {
            basis[vector].entries.push_back({pivot, numerator});
        }
    }

    for (NullVector& vector : basis) {
        clear_denominators(vector.entries, values);
        pacer.spend(vector.entries.size());
    }
    return basis;
}

}  // namespace exact
