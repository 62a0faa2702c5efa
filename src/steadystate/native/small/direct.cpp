#include "direct.hpp"

namespace small {

namespace {

constexpr Goal kCloseInRatio{1e-3, 25};
constexpr Goal kCloseInSize{1e-12, 25};  // Far enough down to tell a zero from a small value.
constexpr double kOffZero = 0.1;         // The share of the usual size at which a variable that is zero begins.
constexpr double kTiny = 1e-300;         // Added to a divisor that may be zero, along with what it divides.
constexpr double kWidest = 1e-60;        // Keeps the ratio finite for a species that is only produced or consumed.
constexpr double kHighestOrder = 4;      // A gross size more than this times the rate shows that terms cancel.
constexpr double kSmoothing = 0.5;       // The share of that excess which the process is taken to carry each way.
constexpr double kZero = 1e-7;           // The share of its largest size beneath which a variable is tried at zero.
constexpr double kBalanced = 1e-6;       // A smaller residual is a root, although it may be no plain one.
constexpr int kResizings = 4;
constexpr Goal kOneStepLeft{1e-10, 3};  // From here Newton's method needs one step.
constexpr double kScaleHolds = 0.3;     // The relative move within which the scaling of the balances is still good.
constexpr int kRescalings = 6;

// ln(production / consumption), in the logarithms of the variables that start without a sign.
class Ratios : public Problem {
   public:
    Ratios(Equations& equations, const Vector& guess) : equations_(equations), guess_(guess) {}

    Vector state(const Vector& u) const {
        Vector y = guess_;
        for (int i = 0; i < length(y); ++i) y[i] *= y[i] >= 0 ? std::exp(u[i]) : 1 + u[i];
        return y;
    }

    Vector residual(const Vector& u) override {
        equations_.linearise(state(u), at_);
        sides_.clear();
        for (const Row& row : equations_.network.rows) {
            Sides sides;
            for (const auto& [j, coefficient] : row) {
                const double exchange = kSmoothing * std::max(at_.gross[j] - kHighestOrder * std::abs(at_.v[j]), 0.0);
                for (double part : {at_.v[j], exchange, -exchange}) sides.add(coefficient * part);
            }
            sides_.push_back(sides.widened());
        }
        for (const Law& law : equations_.laws) {
            Sides sides;
            for (const auto& [i, coefficient] : law.members) sides.add(coefficient * at_.y[i]);
            sides.add(-sum(law.members, equations_.start));
            sides_.push_back(sides.widened());
        }
        Vector h(sides_.size());
        for (int row = 0; row < length(h); ++row) h[row] = std::log(sides_[row].gains / sides_[row].losses) / 2;
        return h;
    }

    // The exchange of a process near equilibrium counts as constant.
    Matrix jacobian(const Vector&) override {
        Matrix J(length(sides_), equations_.size());
        int row = 0;
        for (; row < equations_.size(); ++row) {
            weighted_ = equations_.network.rows[row];
            for (auto& [j, coefficient] : weighted_) coefficient /= sides_[row].holding(coefficient, at_.v[j]);
            equations_.add_gradient(weighted_, at_.slopes, 0.5, J[row]);
        }
        for (const Law& law : equations_.laws) {
            for (const auto& [i, coefficient] : law.members)
                J[row][i] = 0.5 * coefficient / sides_[row].holding(coefficient, at_.y[i]);
            ++row;
        }
        for (row = 0; row < J.rows; ++row)
            for (int i = 0; i < J.columns; ++i) J[row][i] *= guess_[i] >= 0 ? at_.y[i] : guess_[i];
        return J;
    }

   private:
    struct Sides {
        double gains = 0, losses = 0;
        void add(double term) { (term > 0 ? gains : losses) += std::abs(term); }
        Sides widened() const { return {gains + kWidest * losses + kTiny, losses + kWidest * gains + kTiny}; }
        // The side on which a term stands.
        double holding(double coefficient, double value) const {
            return (coefficient > 0) == (value >= 0) ? gains : losses;
        }
    };

    Equations& equations_;
    Vector guess_;
    Linearisation at_;
    std::vector<Sides> sides_;
    Row weighted_;
};

bool is_signless(const Equations& equations, int variable) {
    return equations.is_species[variable] && equations.start[variable] >= 0;
}

// The rates of change, with each variable measured in its unit, and each species reflected at zero.
class Changes : public Problem {
   public:
    Changes(Equations& equations, const Vector& origin, const Vector& units)
        : equations_(equations), origin_(origin), units_(units) {
        const Matrix slopes = unweighted(origin);
        for (int row = 0; row < slopes.rows; ++row) {
            double reach = row < equations.size() ? gross_sum(equations.network.rows[row], at_.v) : 0.0;
            for (int i = 0; i < slopes.columns; ++i) reach += std::abs(slopes[row][i]) * units[i];
            weights_.push_back(1 / (reach + kTiny));
        }
    }

    Vector state(const Vector& u) const {
        Vector y = origin_;
        for (int i = 0; i < length(y); ++i) y[i] = side(u, i) * (y[i] + units_[i] * u[i]);
        return y;
    }

    Vector residual(const Vector& u) override {
        const Vector y = state(u), v = equations_.rates(y);
        Vector h = weights_;
        int row = 0;
        for (const Row& balance : equations_.network.rows) h[row++] *= sum(balance, v);
        for (const Law& law : equations_.laws) h[row++] *= excess(law.members, y, equations_.start);
        return h;
    }

    Matrix jacobian(const Vector& u) override {
        Matrix J = unweighted(state(u));
        for (int i = 0; i < J.columns; ++i) {
            const double unit = side(u, i) * units_[i];
            for (int row = 0; row < J.rows; ++row) J[row][i] = J[row][i] * unit * weights_[row];
        }
        return J;
    }

   private:
    double side(const Vector& u, int i) const {
        return is_signless(equations_, i) && origin_[i] + units_[i] * u[i] < 0 ? -1.0 : 1.0;
    }

    Matrix unweighted(const Vector& y) {
        equations_.linearise(y, at_);
        Matrix slopes(equations_.size() + length(equations_.laws), equations_.size());
        int row = 0;
        for (const Row& balance : equations_.network.rows)
            equations_.add_gradient(balance, at_.slopes, 1, slopes[row++]);
        for (const Law& law : equations_.laws) {
            for (const auto& [i, coefficient] : law.members) slopes[row][i] = coefficient;
            ++row;
        }
        return slopes;
    }

    Equations& equations_;
    Vector origin_, units_, weights_;
    Linearisation at_;
};

double median_size(const Vector& values) {
    Vector sizes;
    for (double value : values)
        if (value != 0) sizes.push_back(std::abs(value));
    std::sort(sizes.begin(), sizes.end());
    return sizes.empty() ? 1.0 : (sizes[(sizes.size() - 1) / 2] + sizes[sizes.size() / 2]) / 2;
}

// Gives each variable that is zero its value in `others`, if something acts on it there. That may reach further ones.
void lift(Equations& equations, Vector& y, const Vector& others) {
    for (bool lifted = true; lifted;) {
        lifted = false;
        const Vector v = equations.rates(y);
        for (int i = 0; i < length(y); ++i) {
            if (y[i] != 0 || others[i] == 0 || gross_sum(equations.network.rows[i], v) == 0) continue;
            y[i] = others[i];
            lifted = true;
        }
    }
}

Vector in_ratios(Equations& equations, const Vector& guess, const Parameters& parameters, Work& work) {
    Ratios ratios(equations, guess);
    return ratios.state(descend(ratios, Vector(guess.size(), 0.0), parameters, kCloseInRatio, work).u);
}

Vector in_sizes(Equations& equations, const Vector& guess, const Parameters& parameters, Work& work) {
    Vector y = guess, sizes(guess.size(), 0.0);
    for (int round = 0; round < kResizings; ++round) {
        for (int i = 0; i < length(y); ++i) sizes[i] = std::max(sizes[i], std::abs(y[i]));
        Changes changes(equations, y, sizes);
        const Descent descent = descend(changes, Vector(y.size(), 0.0), parameters, kCloseInSize, work);
        y = changes.state(descent.u);
        if (descent.reached) break;
    }
    Vector with_zeros = y;
    for (int i = 0; i < length(y); ++i)
        if (std::abs(y[i]) < kZero * sizes[i]) with_zeros[i] = 0;
    lift(equations, with_zeros, y);
    return with_zeros;
}

// The balances around a point, for the engine.
class Scaled : public Problem {
   public:
    explicit Scaled(const Balances& balances) : balances_(balances) {}
    Vector residual(const Vector& u) override { return balances_.residual(u); }
    Matrix jacobian(const Vector& u) override { return balances_.jacobian_at(u); }

   private:
    const Balances& balances_;
};

Vector refined(Equations& equations, Vector y, const Parameters& parameters, Work& work) {
    for (int round = 0; round < kRescalings; ++round) {
        const auto balances = Balances::around(equations, y);
        if (!balances) break;
        Scaled scaled(*balances);
        const Vector u = descend(scaled, Vector(balances->free.size(), 0.0), parameters, kOneStepLeft, work).u;
        y = balances->state(u);
        if (largest(u) < kScaleHolds) break;
    }
    return y;
}

// A root with no negative species, if Newton's method leads from y to one.
std::optional<Balances> root_near(Equations& equations, const Vector& y, Work& work) {
    auto balances = polished(equations, y, work);
    if (!balances || largest(balances->h) > kBalanced) return std::nullopt;
    for (int i = 0; i < equations.size(); ++i)
        if (balances->at.y[i] < 0 && is_signless(equations, i)) return std::nullopt;
    return balances;
}

}  // namespace

std::optional<Evidence> search(Equations& equations, const Parameters& parameters, Work& work) {
    Vector guess = equations.start;
    lift(equations, guess, Vector(guess.size(), kOffZero * median_size(guess)));
    std::vector<Vector> stops;
    for (const auto approach : {in_ratios, in_sizes}) {
        stops.push_back(approach(equations, guess, parameters, work));
        if (const auto root = root_near(equations, stops.back(), work)) return evidence_for(equations, *root);
    }
    for (const Vector& stop : stops)
        if (const auto root = root_near(equations, refined(equations, stop, parameters, work), work))
            return evidence_for(equations, *root);
    return std::nullopt;
}

}  // namespace small
