// What Python sees of the quick way for small models. `_small.pyi` describes it.
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <tuple>

#include "hurwitz.hpp"
#include "integration.hpp"
#include "measures.hpp"
#include "spectrum.hpp"

namespace py = pybind11;
using namespace small;

namespace {

// A type of its own, so that no whole number of a model is taken for a node.
struct Node {
    int place;
};

int node_of(Tape& tape, py::handle value) {
    if (PyFloat_Check(value.ptr()) || !py::isinstance<Node>(value)) return tape.number(value.cast<double>());
    const int place = value.cast<Node>().place;
    if (place >= length(tape.numbers())) throw py::value_error("The node is of another tape.");
    return place;
}

std::vector<int> nodes_of(Tape& tape, const py::iterable& values) {
    std::vector<int> nodes;
    for (py::handle value : values) nodes.push_back(node_of(tape, value));
    return nodes;
}

py::object applied(Tape& tape, const std::string& name, const py::iterable& operands) {
    const int node = tape.apply(name, nodes_of(tape, operands));
    return tape.is_number(node) ? py::float_(tape.numbers()[node]) : py::cast(Node{node});
}

std::vector<Node> inputs(int first, int count) {
    std::vector<Node> nodes;
    for (int k = 0; k < count; ++k) nodes.push_back({first + k});
    return nodes;
}

py::array array(const Vector& values) { return py::array_t<double>(length(values), values.data()); }

py::array array(const Matrix& matrix) {
    return py::array_t<double>({matrix.rows, matrix.columns}, matrix.entries.data());
}

template <class Scalar>
using Array = py::array_t<Scalar, py::array::c_style | py::array::forcecast>;

template <class Scalar>
Dense<Scalar> square(const Array<Scalar>& values) {
    if (values.ndim() != 2 || values.shape(0) != values.shape(1)) throw py::value_error("The matrix is not square.");
    Dense<Scalar> matrix(static_cast<int>(values.shape(0)), static_cast<int>(values.shape(0)));
    std::copy_n(values.data(), values.size(), matrix.entries.begin());
    return matrix;
}

py::tuple spectrum_by(const py::function& eig, const Reduced& reduced, const Thresholds& thresholds) {
    const auto [values, errors] = spectrum(reduced.jacobian, reduced.uncertainty, thresholds, [&](const Matrix& block) {
        const auto [found, vectors] = eig(array(block)).cast<std::pair<Array<Complex>, Array<Complex>>>();
        return Eigensystem{{found.data(), found.data() + found.size()}, square(vectors)};
    });
    return py::make_tuple(values, errors);
}

py::tuple spectrum_of_arrays(const py::function& eig, const Array<double>& matrix, const Array<double>& uncertainty,
                             const Thresholds& thresholds) {
    if (matrix.size() != uncertainty.size()) throw py::value_error("Each entry needs its uncertainty.");
    return spectrum_by(eig, {square(matrix), square(uncertainty)}, thresholds);
}

// The groups of observables, as `kinetics/general/taped.py` gives them.
enum Group { kAmounts, kConcentrations, kFluxes, kOthers, kAmountsPerUnit, kGroups };

struct Model {
    Equations equations;
    std::vector<std::optional<int>> reaction_of;  // For each process, the reaction that it is the whole of.
    std::optional<Rosenbrock> method = {};
    int version = 0;  // Of the equations, when the method was set up.

    Rosenbrock& stepper() {
        if (!method || version != equations.version) method.emplace(equations);
        version = equations.version;
        return *method;
    }

    // A value for each variable, for equations that are ready.
    Vector state(const Array<double>& y) {
        if (!equations.prepare()) throw py::value_error("The model cannot be worked on at these values.");
        if (y.size() != equations.size()) throw py::value_error("Each variable needs a value.");
        return {y.data(), y.data() + y.size()};
    }
};

std::unique_ptr<Model> compile(Tape& tape, const py::iterable& start, const py::iterable& rates,
                               const py::iterable& numbers, const std::array<py::iterable, kGroups>& observed,
                               const std::vector<bool>& is_species, std::vector<std::optional<int>> reaction_of,
                               const Thresholds& thresholds) {
    Formulas formulas{nodes_of(tape, start), nodes_of(tape, rates), nodes_of(tape, numbers), {}};
    for (const py::iterable& group : observed) formulas.observed.push_back(nodes_of(tape, group));
    Equations equations(tape, std::move(formulas), Mask(is_species.begin(), is_species.end()), thresholds);
    return std::unique_ptr<Model>(new Model{std::move(equations), std::move(reaction_of)});
}

void set_coefficients(Model& model, const std::vector<std::tuple<int, int, double, double, std::uint64_t>>& given) {
    std::vector<Entry> entries;
    for (const auto& [variable, process, value, error, residue] : given)
        entries.push_back({variable, process, {value, error, residue}});
    model.equations.set_coefficients(std::move(entries));
}

std::vector<std::map<int, double>> laws(const Model& model) {
    std::vector<std::map<int, double>> found;
    for (const Law& law : model.equations.laws) {
        found.emplace_back();
        for (const auto& [index, value] : law.members) found.back()[index] = value;
    }
    return found;
}

py::tuple rates_and_slopes(Model& model, const Array<double>& y) {
    const Linearisation at = model.equations.linearise(model.state(y));
    Matrix dv(length(at.v), length(at.y));
    for (int k = 0; k < length(at.slopes); ++k)
        dv[model.equations.slopes[k].process][model.equations.slopes[k].variable] = at.slopes[k];
    return py::make_tuple(array(at.v), array(dv));
}

py::tuple balances_at(Model& model, const Array<double>& y) {
    const Linearisation at = model.equations.linearise(model.state(y));
    Vector change, imbalances;
    for (const Row& row : model.equations.network.rows) {
        change.push_back(sum(row, at.v));
        imbalances.push_back(imbalance(row, at));
    }
    return py::make_tuple(array(at.gross), array(change), array(imbalances));
}

// If the pools are not found, one row of NaN stands for them, which passes no test.
py::array balance_rows(Model& model, const Array<double>& y) {
    const Linearisation at = model.equations.linearise(model.state(y));
    const auto basis = model.equations.network.basis(at.gross, at.y);
    std::vector<Row> rows = model.equations.network.rows;
    if (!basis) rows.push_back({{0, std::nan("")}});
    for (int k = 0; basis && k < length(basis->pools); ++k) rows.push_back(basis->pools[k].balance);
    Matrix found(length(rows), length(at.v));
    for (int i = 0; i < found.rows; ++i)
        for (const auto& [process, value] : rows[i]) found[i][process] = value;
    return array(found);
}

// It runs without Python's lock, so threads solve side by side.
py::tuple integrated(Model& model, const Array<double>& y, const Array<double>& levels, const Vector& times,
                     double tolerance, long most_steps, const std::array<double, 5>& fixed) {
    const Vector start = model.state(y), floors = model.state(levels);
    Course course;
    {
        py::gil_scoped_release released;
        course = integrate(model.equations, model.stepper(), start, floors, times,
                           {tolerance, most_steps, fixed[0], fixed[1], fixed[2], fixed[3], fixed[4]});
    }
    Matrix samples(length(start), length(course.samples));
    for (int i = 0; i < samples.rows; ++i)
        for (int k = 0; k < samples.columns; ++k) samples[i][k] = course.samples[k][i];
    const py::object whole = samples.columns == length(times) ? py::object(array(samples)) : py::none();
    py::list growing;
    for (int k = 0; !whole.is_none() && k < length(course.growing); ++k) growing.append(array(course.growing[k]));
    const auto errors = py::make_tuple(course.end, array(model.stepper().peaks), course.largest, course.at_end,
                                       course.beside_the_way, growing);
    return py::make_tuple(whole, course.steps, errors);
}

py::tuple steps(Model& model, const Vector& lengths, const Array<double>& first_spread) {
    const Vector spread = model.state(first_spread), levels(spread.size(), std::numeric_limits<double>::min());
    Rosenbrock& method = model.stepper();
    method.start(model.equations.start, spread, levels);
    std::vector<bool> sound;
    for (double h : lengths) {
        sound.push_back(method.attempt(h).sound);
        if (sound.back()) method.accept();
    }
    return py::make_tuple(array(method.y), array(method.spread), sound);
}

struct Polished : Point {
    const Model& model;
    Vector guess, residuals;

    double moved() const {
        double worst = 0;
        for (int i = 0; i < length(guess); ++i)
            worst = larger(worst, ratio(balances.at.y[i] - guess[i], std::abs(guess[i])));
        return worst;
    }

    bool has_negative_species() const {
        for (int i = 0; i < length(guess); ++i)
            if (balances.at.y[i] < 0 && equations.is_species[i]) return true;
        return false;
    }

    std::optional<std::vector<Vector>> observed() const {
        auto groups = equations.observe(balances.at.y);
        if (!std::all_of(groups.begin(), groups.end(), all_finite)) return std::nullopt;
        Vector gross(groups[kFluxes].size(), 0.0);
        for (int j = 0; j < length(balances.at.gross); ++j)
            if (const auto reaction = model.reaction_of.at(j)) gross.at(*reaction) = balances.at.gross[j];
        groups.push_back(equations.observe(equations.start)[kConcentrations]);
        groups.push_back(std::move(gross));
        return groups;
    }
};

std::optional<Polished> polish(Model& model, const Array<double>& y) {
    Vector guess = model.state(y), residuals;
    auto balances = polished(model.equations, guess, residuals);
    if (!balances) return std::nullopt;
    return Polished{{model.equations, std::move(*balances)}, model, std::move(guess), std::move(residuals)};
}

py::object spectrum_at(const Polished& point, const py::function& eig) {
    const auto reduced = point.reduced();
    return reduced ? py::object(spectrum_by(eig, *reduced, point.equations.thresholds)) : py::none();
}

py::tuple reduced_at(const Polished& point) {
    const Reduced reduced = point.reduced().value();
    return py::make_tuple(array(reduced.jacobian), array(reduced.uncertainty));
}

}  // namespace

PYBIND11_MODULE(_small, module) {
    using namespace py::literals;
    module.attr("DIGEST") = DIGEST;
    module.attr("PRIME") = kPrime;
    module.def("is_hurwitz", [](const Array<double>& matrix) { return is_hurwitz(square(matrix)); });
    module.def("spectrum", spectrum_of_arrays);
    py::class_<Node>(module, "Node");
    py::class_<Thresholds>(module, "Thresholds")
        .def(py::init<int, double, double, double, double, double, double, double, double, double, double, double>(),
             "most_newton_steps"_a, "last_digits"_a, "contraction"_a, "singular"_a, "regular"_a, "law_rounding"_a,
             "state_rounding"_a, "pool_gap"_a, "on_switch"_a, "off_zero"_a, "splitting"_a, "safety"_a);
    py::class_<Tape>(module, "Tape")
        .def(py::init<int, int>())
        .def("apply", applied)
        .def_property_readonly("variables", [](const Tape& tape) { return inputs(0, tape.variables()); })
        .def_property_readonly("settings", [](const Tape& tape) { return inputs(tape.variables(), tape.settings()); });
    py::class_<Polished>(module, "Point")
        .def_readonly("residuals", &Polished::residuals)
        .def_property_readonly("y", [](const Polished& point) { return array(point.balances.at.y); })
        .def_property_readonly("length", [](const Polished& point) { return largest(point.balances.step); })
        .def_property_readonly("imbalances", [](const Polished& point) { return array(point.imbalances()); })
        .def_property_readonly("own_elasticities",
                               [](const Polished& point) { return array(point.own_elasticities()); })
        .def_property_readonly("moved", &Polished::moved)
        .def_property_readonly("has_negative_species", &Polished::has_negative_species)
        .def_property_readonly("smooth", &Polished::smooth)
        .def_property_readonly("pool_imbalance", &Polished::pool_imbalance)
        .def_property_readonly("drift", &Polished::drift)
        .def_property_readonly("left", &Polished::left)
        .def_property_readonly("weakest_slope", &Polished::weakest_slope)
        .def("residual_along", &Polished::residual_along)
        .def("bend", &Polished::bend)
        .def("nonlinearity", &Polished::nonlinearity)
        .def("observed", &Polished::observed)
        .def("spectrum", spectrum_at)
        .def("reduced", reduced_at);
    py::class_<Model>(module, "Model")
        .def(py::init(&compile))
        .def_property_readonly("smooth", [](const Model& model) { return model.equations.smooth; })
        .def_property_readonly("start", [](const Model& model) { return array(model.equations.start); })
        .def_property_readonly("laws", laws)
        .def_property_readonly("rank", [](const Model& m) { return m.equations.size() - length(m.equations.laws); })
        .def_property_readonly(
            "running", [](const Model& m) { return py::bytes(m.equations.running.data(), m.equations.running.size()); })
        .def("set", [](Model& model, const Vector& settings) { return model.equations.set(settings); })
        .def("set_coefficients", set_coefficients)
        .def("prepare", [](Model& model) { return model.equations.prepare(); })
        .def("integrate", integrated)
        .def("polished", polish, py::keep_alive<0, 1>())
        .def("balances_at", balances_at)
        .def("balance_rows", balance_rows)
        .def("rates_and_slopes", rates_and_slopes)
        .def("steps", steps);
}
