// What Python sees of the quick way for small models. `_small.pyi` describes it.
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <tuple>

#include "direct.hpp"
#include "glide.hpp"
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

struct Found {
    Evidence evidence;
    Work work;
    std::optional<double> time;
    Vector observed, first_observed;
};

using Given = std::tuple<int, int, double, double, std::uint64_t>;

class Model {
   public:
    Model(Tape& tape, const py::iterable& start, const py::iterable& rates, const py::iterable& observed,
          const py::iterable& numbers, const std::vector<bool>& is_species)
        : equations(tape,
                    {nodes_of(tape, start), nodes_of(tape, rates), nodes_of(tape, observed), nodes_of(tape, numbers)},
                    Mask(is_species.begin(), is_species.end())) {}

    void set_coefficients(const std::vector<Given>& given) {
        std::vector<Entry> entries;
        for (const auto& [variable, process, value, error, residue] : given)
            entries.push_back({variable, process, {value, error, residue}});
        equations.set_coefficients(std::move(entries));
    }

    std::optional<std::vector<std::map<int, double>>> laws() {
        if (!equations.prepare()) return std::nullopt;
        std::vector<std::map<int, double>> found;
        for (const Law& law : equations.laws) {
            found.emplace_back();
            for (const auto& [index, value] : law.members) found.back()[index] = value;
        }
        return found;
    }

    std::optional<Found> follow() {
        if (!equations.prepare()) return std::nullopt;
        Work work;
        auto arrival = small::follow(equations, stepper(), work);
        return arrival ? described(std::move(arrival->evidence), std::move(work), arrival->time) : std::nullopt;
    }

    std::optional<Found> search(const Parameters& parameters) {
        if (!equations.prepare()) return std::nullopt;
        Work work;
        auto evidence = small::search(equations, parameters, work);
        return described(std::move(evidence), std::move(work));
    }

    std::optional<Found> finish(const Vector& guess) {
        if (!equations.prepare()) return std::nullopt;
        Work work;
        const auto balances = polished(equations, checked(guess), work);
        return balances ? described(evidence_for(equations, *balances), std::move(work)) : std::nullopt;
    }

    // The rates, and dv/dy.
    py::tuple linearise(const Vector& y) {
        equations.prepare();
        const Linearisation at = equations.linearise(checked(y));
        Matrix dv(length(at.v), length(y));
        for (int k = 0; k < length(at.slopes); ++k)
            dv[equations.slopes[k].process][equations.slopes[k].variable] = at.slopes[k];
        return py::make_tuple(array(at.v), array(dv));
    }

    // Steps of given lengths from the start: the state and the spread at the end, and each step's error and soundness.
    py::tuple steps(const Vector& lengths, const Vector& spread) {
        if (!equations.prepare()) throw py::value_error("The model does not move.");
        Rosenbrock& method = stepper();
        method.start(equations.start, checked(spread), Vector(spread.size(), std::numeric_limits<double>::min()));
        std::vector<std::pair<double, bool>> outcomes;
        for (double h : lengths) {
            const Attempt attempt = method.attempt(h);
            outcomes.emplace_back(attempt.error, attempt.sound);
            if (attempt.sound) method.accept();
        }
        return py::make_tuple(array(method.y), array(method.spread), outcomes);
    }

    Equations equations;

   private:
    const Vector& checked(const Vector& y) const {
        if (length(y) != equations.size()) throw py::value_error("Each variable needs a value.");
        return y;
    }

    Rosenbrock& stepper() {
        if (!stepper_ || version_ != equations.version) stepper_.emplace(equations);
        version_ = equations.version;
        return *stepper_;
    }

    // An observable that is 0/0 may have a limit, which is not looked for here.
    std::optional<Found> described(std::optional<Evidence> evidence, Work work, std::optional<double> time = {}) {
        if (!evidence) return std::nullopt;
        Vector observed = equations.observe(evidence->y);
        if (!all_finite(observed)) return std::nullopt;
        return Found{std::move(*evidence), std::move(work), time, std::move(observed),
                     equations.observe(equations.start)};
    }

    std::optional<Rosenbrock> stepper_;
    int version_ = 0;
};

py::tuple as_tuple(const Found& found) {
    const auto& [y, gross, imbalances, pool_imbalance, drift, distance, on_continuum, jacobian, uncertainty] =
        found.evidence;
    const py::str engine("lmtr"), newton("newton");
    py::list history;
    for (const auto& [by_engine, iteration, norm_h, norm_g, mu, lambda, reference] : found.work.history)
        history.append(
            py::make_tuple(iteration, by_engine ? engine : newton, py::none(), norm_h, norm_g, mu, lambda, reference));
    return py::make_tuple(array(y), array(gross), array(imbalances), pool_imbalance, drift, distance, on_continuum,
                          array(jacobian), array(uncertainty), found.observed, found.first_observed, found.time,
                          found.work.iterations, found.work.evaluations, history);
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

py::tuple bounded_spectrum(const Array<double>& matrix, const Array<double>& uncertainty, const py::function& eig) {
    if (matrix.size() != uncertainty.size()) throw py::value_error("Each entry needs its uncertainty.");
    const auto decompose = [&](const Matrix& block) {
        const auto [values, vectors] = eig(array(block)).cast<std::pair<Array<Complex>, Array<Complex>>>();
        return Eigensystem{{values.data(), values.data() + values.size()}, square(vectors)};
    };
    std::vector<Complex> values;
    Vector errors;
    for (const auto& [value, error] : spectrum(square(matrix), square(uncertainty), decompose)) {
        values.push_back(value);
        errors.push_back(error);
    }
    return py::make_tuple(Array<Complex>(length(values), values.data()), array(errors));
}

// The work runs without Python's lock, so threads solve side by side.
template <class... Arguments>
auto unlocked(std::optional<Found> (Model::*method)(Arguments...)) {
    return [method](Model& model, Arguments... arguments) -> py::object {
        std::optional<Found> found;
        {
            py::gil_scoped_release released;
            found = (model.*method)(arguments...);
        }
        return found ? py::object(as_tuple(*found)) : py::none();
    };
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
    module.def("spectrum", bounded_spectrum);
    py::class_<Node>(module, "Node");
    py::class_<Parameters>(module, "Parameters")
        .def(py::init<double, double, double, double, double, double, double, double>());
    py::class_<Tape>(module, "Tape")
        .def(py::init<int, int>())
        .def("apply", applied)
        .def_property_readonly("variables", [](const Tape& tape) { return inputs(0, tape.variables()); })
        .def_property_readonly("settings", [](const Tape& tape) { return inputs(tape.variables(), tape.settings()); });
    py::class_<Model>(module, "Model")
        .def(py::init<Tape&, py::iterable, py::iterable, py::iterable, py::iterable, std::vector<bool>>())
        .def("set", [](Model& model, const Vector& settings) { return model.equations.set(settings); })
        .def("set_coefficients", &Model::set_coefficients)
        .def("laws", &Model::laws)
        .def("follow", unlocked(&Model::follow))
        .def("search", unlocked(&Model::search))
        .def("finish", unlocked(&Model::finish))
        .def("linearise", &Model::linearise)
        .def("steps", &Model::steps)
        .def_property_readonly("smooth", [](const Model& model) { return model.equations.smooth; })
        .def_property_readonly("start", [](const Model& model) { return array(model.equations.start); })
        .def_property_readonly("running", [](const Model& model) {
            return py::bytes(model.equations.running.data(), model.equations.running.size());
        });
}
