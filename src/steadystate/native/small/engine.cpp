#include "engine.hpp"

namespace small {

namespace {

constexpr double kWellConditioned = 1e-13;  // With a smaller mu beside their trace, the normal equations lose the step.
constexpr int kMostIterations = 400;        // So that a call is short. The engine in Python has no such limit.

struct Point {
    Vector u, h;
    double psi;
};

double adaptive_damping(int k, double norm_h, double norm_g, double eta) {
    const double fading = std::pow(0.95, k), xi = fading > 1e-2 ? 0.95 : std::max(fading, 1e-10);
    return xi * std::pow(norm_h, eta) + (1 - xi) * std::pow(norm_g, eta);
}

// The d with (J'J + mu I) d = -g, for any mu.
class LinearStep {
   public:
    LinearStep(const Matrix& J, const Vector& h, const Vector& g) : J_(J), h_(h), g_(g), normal_(J.columns, J.columns) {
        for (int row = 0; row < J.rows; ++row)
            for (int i = 0; i < J.columns; ++i) add_multiple(normal_[i], J[row][i], J[row], i + 1);
        for (int i = 0; i < J.columns; ++i) trace_ += normal_[i][i];
    }

    Vector solve(double mu) const {
        const auto d = mu > kWellConditioned * trace_ ? by_normal_equations(mu) : std::nullopt;
        return d ? *d : LeastSquares(J_, std::sqrt(mu)).undo(h_);
    }

   private:
    std::optional<Vector> by_normal_equations(double mu) const {
        Matrix damped = normal_;
        Vector downhill = g_;
        for (int i = 0; i < J_.columns; ++i) {
            damped[i][i] += mu;
            downhill[i] = -g_[i];
        }
        return solve_definite(std::move(damped), std::move(downhill));
    }

    const Matrix& J_;
    const Vector &h_, &g_;
    Matrix normal_;
    double trace_ = 0;
};

class TrustRegion {
   public:
    TrustRegion(Problem& problem, const Parameters& parameters, Work& work)
        : problem_(problem), parameters_(parameters), work_(work), lambda_(parameters.lambda0) {}

    Point evaluate(Vector u) {
        ++work_.evaluations;
        Vector h = problem_.residual(u);
        const double psi = larger(0, dot(h, h) / 2);
        return {std::move(u), std::move(h), psi};
    }

    // Raises lambda until D - psi is a fair share of the predicted decrease. Nothing if no step is acceptable.
    std::optional<Point> advance(const Point& point, const Matrix& J, const Vector& g, double mu, double reference) {
        const LinearStep linear(J, point.h, g);
        for (int retries = 1; std::isfinite(lambda_ * mu); ++retries) {
            last_lambda = lambda_;
            last_damping = std::max(parameters_.mu_min, lambda_ * mu);
            const Vector d = linear.solve(*last_damping);
            Vector u = point.u;
            for (int k = 0; k < length(u); ++k) u[k] += d[k];
            if (u == point.u) break;
            Point trial = evaluate(std::move(u));
            const Vector change = times(J, d);
            const double predicted = -(dot(g, d) + dot(change, change) / 2);
            const double share = predicted > 0 ? (reference - trial.psi) / predicted : -kInfinity;
            if (share >= parameters_.upsilon2)  // From 0, lambda could never rise again.
                lambda_ = std::max(lambda_ * parameters_.rho2, std::numeric_limits<double>::denorm_min());
            if (share >= parameters_.upsilon1) return trial;
            lambda_ *= std::pow(parameters_.rho1, retries);
        }
        return std::nullopt;
    }

    std::optional<double> last_damping, last_lambda;

   private:
    Problem& problem_;
    const Parameters& parameters_;
    Work& work_;
    double lambda_;
};

}  // namespace

Descent descend(Problem& problem, Vector start, const Parameters& parameters, Goal goal, Work& work) {
    TrustRegion rule(problem, parameters, work);
    Vector best = start;
    std::optional<Point> point = rule.evaluate(std::move(start));
    double reference = point->psi, lowest = kInfinity, mark = kInfinity;
    for (int k = 0, waited = 0; point->psi < kInfinity && k < kMostIterations; ++k) {
        const Matrix J = problem.jacobian(point->u);
        const Vector g = transposed_times(J, point->h);
        const double norm_h = std::sqrt(2 * point->psi), norm_g = std::sqrt(dot(g, g));
        work.history.push_back(
            {work.iterations, Phase::kEngine, {}, norm_h, norm_g, rule.last_damping, rule.last_lambda, reference});
        if (norm_h < lowest) {
            best = point->u;
            lowest = norm_h;
        }
        waited = lowest < mark / 2 ? 0 : waited + 1;
        if (waited == 0) mark = lowest;
        if (lowest <= goal.norm_h || waited >= goal.patience) break;
        ++work.iterations;
        if (!(norm_g > 0 && norm_g < kInfinity)) break;
        point = rule.advance(*point, J, g, adaptive_damping(k, norm_h, norm_g, parameters.eta), reference);
        if (!point) break;
        reference = (1 - parameters.theta) * point->psi + parameters.theta * reference;
    }
    return {std::move(best), lowest <= goal.norm_h};
}

}  // namespace small
