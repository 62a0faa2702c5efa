// What Python sees of the quick way for small models. `_small.pyi` describes it.
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <tuple>

#include "model.hpp"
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

Spectrum spectrum_by(const py::function& eig, const Matrix& matrix, const Matrix& uncertainty) {
    return spectrum(matrix, uncertainty, [&](const Matrix& block) {
        const auto [values, vectors] = eig(array(block)).cast<std::pair<Array<Complex>, Array<Complex>>>();
        return Eigensystem{{values.data(), values.data() + values.size()}, square(vectors)};
    });
}

py::tuple spectrum_of_arrays(const py::function& eig, const Array<double>& matrix, const Array<double>& uncertainty) {
    if (matrix.size() != uncertainty.size()) throw py::value_error("Each entry needs its uncertainty.");
    const auto [values, errors] = spectrum_by(eig, square(matrix), square(uncertainty));
    return py::make_tuple(values, errors);
}

// The groups of observables, as `kinetics/general/taped.py` gives them.
enum Group { kAmounts, kConcentrations, kFluxes, kOthers, kAmountsPerUnit, kGroups };

struct BoundModel : Model {
    using Model::Model;
    std::vector<std::optional<int>> reaction_of;  // For each process, the reaction that it is the whole of.
};

std::unique_ptr<BoundModel> compile(Tape& tape, const py::iterable& start, const py::iterable& rates,
                                    const py::iterable& numbers, const std::array<py::iterable, kGroups>& observed,
                                    const std::vector<bool>& is_species, std::vector<std::optional<int>> reaction_of) {
    Formulas formulas{nodes_of(tape, start), nodes_of(tape, rates), nodes_of(tape, numbers), {}};
    for (const py::iterable& group : observed) formulas.observed.push_back(nodes_of(tape, group));
    Mask species(is_species.begin(), is_species.end());
    auto model = std::make_unique<BoundModel>(Equations(tape, std::move(formulas), std::move(species)));
    model->reaction_of = std::move(reaction_of);
    return model;
}

void set_coefficients(BoundModel& model,
                      const std::vector<std::tuple<int, int, double, double, std::uint64_t>>& given) {
    std::vector<Entry> entries;
    for (const auto& [variable, process, value, error, residue] : given)
        entries.push_back({variable, process, {value, error, residue}});
    model.equations.set_coefficients(std::move(entries));
}

std::optional<std::vector<std::map<int, double>>> laws(BoundModel& model) {
    if (!model.equations.prepare()) return std::nullopt;
    std::vector<std::map<int, double>> found;
    for (const Law& law : model.equations.laws) {
        found.emplace_back();
        for (const auto& [index, value] : law.members) found.back()[index] = value;
    }
    return found;
}

const Vector& as_state(const Model& model, const Vector& y) {
    if (length(y) != model.equations.size()) throw py::value_error("Each variable needs a value.");
    return y;
}

Vector gross_fluxes(const BoundModel& model, const Found& found) {
    Vector sizes(found.observed[kFluxes].size(), 0.0);
    for (int j = 0; j < length(found.evidence.gross); ++j)
        if (const auto reaction = model.reaction_of.at(j)) sizes.at(*reaction) = found.evidence.gross[j];
    return sizes;
}

py::list steps_of(const Work& work) {
    const py::str phases[] = {"integration", "lmtr", "newton"};
    py::list steps;
    for (const auto& [iteration, phase, time, norm_h, norm_g, mu, lambda, reference] : work.history)
        steps.append(
            py::make_tuple(iteration, phases[static_cast<int>(phase)], time, norm_h, norm_g, mu, lambda, reference));
    return steps;
}

// The search runs without Python's lock, so threads solve side by side.
template <class Search>
py::object measured(BoundModel& model, const py::function& eig, Search search) {
    std::optional<Found> found;
    {
        py::gil_scoped_release released;
        found = search();
    }
    if (!found) return py::none();
    const Evidence& evidence = found->evidence;
    const Spectrum modes = spectrum_by(eig, evidence.jacobian, evidence.uncertainty);
    py::object matrices = py::none();
    if (!modes.all_fade()) matrices = py::make_tuple(array(evidence.jacobian), array(evidence.uncertainty));
    const auto& observed = found->observed;
    const Mask& running = model.equations.running;
    return py::make_tuple(evidence.y, evidence.imbalances, largest(evidence.imbalances), evidence.pool_imbalance,
                          evidence.drift, evidence.distance, evidence.on_continuum, modes.values, modes.errors,
                          matrices, observed[kAmounts], observed[kConcentrations], observed[kFluxes], observed[kOthers],
                          observed[kAmountsPerUnit], found->first_observed[kConcentrations],
                          gross_fluxes(model, *found), model.equations.start, py::bytes(running.data(), running.size()),
                          found->work.iterations, found->work.evaluations, steps_of(found->work));
}

py::object followed(BoundModel& model, const py::function& eig) {
    return measured(model, eig, [&] { return model.follow(); });
}

py::object searched(BoundModel& model, const py::function& eig, const Parameters& parameters) {
    return measured(model, eig, [&] { return model.search(parameters); });
}

py::object finished(BoundModel& model, const py::function& eig, const Vector& guess) {
    as_state(model, guess);
    return measured(model, eig, [&] { return model.finish(guess); });
}

py::tuple linearise(BoundModel& model, const Vector& y) {
    Equations& equations = model.equations;
    equations.prepare();
    const Linearisation at = equations.linearise(as_state(model, y));
    Matrix dv(length(at.v), length(y));
    for (int k = 0; k < length(at.slopes); ++k)
        dv[equations.slopes[k].process][equations.slopes[k].variable] = at.slopes[k];
    return py::make_tuple(array(at.v), array(dv));
}

py::tuple steps(BoundModel& model, const Vector& lengths, const Vector& spread) {
    if (!model.equations.prepare()) throw py::value_error("The model does not move.");
    Rosenbrock& method = model.stepper();
    const Vector levels(spread.size(), std::numeric_limits<double>::min());
    method.start(model.equations.start, as_state(model, spread), levels);
    std::vector<bool> sound;
    for (double h : lengths) {
        sound.push_back(method.attempt(h).sound);
        if (sound.back()) method.accept();
    }
    return py::make_tuple(array(method.y), array(method.spread), sound);
}

bool stayed_small(const std::vector<std::array<double, 3>>& steps) {
    std::vector<Attempt> attempts;
    for (const auto& [error, spread, move] : steps) attempts.push_back({error, move, spread, true});
    return errors_stayed_small(attempts);
}

}  // namespace

PYBIND11_MODULE(_small, module) {
    module.attr("DIGEST") = DIGEST;
    module.attr("PRIME") = kPrime;
    module.def("errors_stayed_small", stayed_small);
    module.def("spectrum", spectrum_of_arrays);
    py::class_<Node>(module, "Node");
    py::class_<Parameters>(module, "Parameters")
        .def(py::init<double, double, double, double, double, double, double, double>());
    py::class_<Tape>(module, "Tape")
        .def(py::init<int, int>())
        .def("apply", applied)
        .def_property_readonly("variables", [](const Tape& tape) { return inputs(0, tape.variables()); })
        .def_property_readonly("settings", [](const Tape& tape) { return inputs(tape.variables(), tape.settings()); });
    py::class_<BoundModel>(module, "Model")
        .def(py::init(&compile))
        .def_property_readonly("smooth", [](const BoundModel& model) { return model.equations.smooth; })
        .def_property_readonly("start", [](const BoundModel& model) { return model.equations.start; })
        .def("set", [](BoundModel& model, const Vector& settings) { return model.equations.set(settings); })
        .def("set_coefficients", set_coefficients)
        .def("laws", laws)
        .def("follow", followed)
        .def("search", searched)
        .def("finish", finished)
        .def("linearise", linearise)
        .def("steps", steps);
}
