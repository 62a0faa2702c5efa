#include "elimination.hpp"

#include <algorithm>
#include <functional>
#include <queue>
#include <tuple>

namespace exact {
namespace {

// Factors left in a row make the next rescaling unnecessary, so they go only when the divisor is longer than this.
// The product of two such numbers is still a word.
constexpr std::int64_t LONG_DIVISOR = std::int64_t{1} << 30;

struct Pending {
    WorkingRow row;
    std::size_t queued_length;  // It may understate the length. The row is then queued again.
    Integer divisor = 1;
    std::vector<Multiple> subtracted = {};
    bool is_final = false;
};

struct Column {
    std::size_t count = 0;    // Of the pending rows with an entry here.
    std::vector<Index> rows;  // Those, and some that no longer have one.
};

void to_lowest_terms(Row& row, Integer& divisor) {
    const Integer common = common_factor(divisor, row);
    divide(row, common);
    divisor = divisor / common;
}

class Elimination {
   public:
    Elimination(std::vector<Row> rows, const std::optional<Weights>& weights, Pacer& pacer)
        : columns_(width_of(rows)), weights_(weights), pacer_(pacer) {
        if (weights && weights->ln_columns.size() < columns_.size()) throw py::index_error("A column has no weight.");
        pending_.reserve(rows.size());
        for (Index i = 0; i < rows.size(); ++i) {
            const std::size_t length = rows[i].size();
            for (const Entry& entry : rows[i]) enter(entry.column, i);
            pending_.push_back({WorkingRow(std::move(rows[i])), length});
            queue_.emplace(length, i);
        }
    }

    std::vector<Reduced> run() {
        std::vector<Reduced> steps;
        steps.reserve(pending_.size());
        while (const std::optional<Index> i = shortest_row()) {
            steps.push_back(finish(*i));
            if (steps.back().pivot) clear_pivot_column(steps.back());
        }
        return steps;
    }

   private:
    using Place = std::pair<std::size_t, Index>;  // In the queue: by length, and then by origin.

    void enter(Index column, Index i) {
        ++columns_[column].count;
        columns_[column].rows.push_back(i);
    }

    void enqueue(Index i) {
        pending_[i].queued_length = pending_[i].row.length();
        queue_.emplace(pending_[i].queued_length, i);
    }

    std::optional<Index> shortest_row() {
        while (!queue_.empty()) {
            const auto [length, i] = queue_.top();
            queue_.pop();
            if (pending_[i].is_final || length != pending_[i].queued_length) continue;
            if (length == pending_[i].row.length()) return i;
            enqueue(i);
        }
        return std::nullopt;
    }

    Reduced finish(Index i) {
        Pending& source = pending_[i];
        source.is_final = true;
        Reduced step{i, source.row.release(), std::nullopt, source.divisor, std::move(source.subtracted)};
        to_lowest_terms(step.row, step.divisor);
        if (step.row.empty()) return step;
        step.pivot = choose_pivot(step.row);
        for (const Entry& entry : step.row) --columns_[entry.column].count;
        pacer_.spend(step.row.size());
        return step;
    }

    // Of the entries that are heavy enough: the one with the emptiest column, and then the smallest.
    Index choose_pivot(const Row& row) {
        const double floor = weigh(row);
        const auto rank = [this](const Entry& entry) {
            return std::make_tuple(columns_[entry.column].count, magnitude(entry.value), entry.column);
        };
        const Entry* best = nullptr;
        for (std::size_t k = 0; k < row.size(); ++k) {
            if (ln_entries_[k] >= floor && (!best || rank(row[k]) < rank(*best))) best = &row[k];
        }
        if (!best) throw py::value_error("A weight is not a number.");
        return best->column;
    }

    // Fills `ln_entries_`, and returns the least that a pivot may weigh.
    double weigh(const Row& row) {
        ln_entries_.assign(row.size(), 0.0);
        if (!weights_ || row.size() == 1) return 0.0;
        for (std::size_t k = 0; k < row.size(); ++k) {
            ln_entries_[k] = ln_magnitude(row[k].value) + weights_->ln_columns[row[k].column];
        }
        return *std::max_element(ln_entries_.begin(), ln_entries_.end()) - weights_->slack;
    }

    void clear_pivot_column(const Reduced& by) {
        const std::vector<Index> rows = std::move(columns_[*by.pivot].rows);
        const Integer& pivot_value = by.pivot_value();
        for (const Index i : rows) {
            Pending& target = pending_[i];
            if (target.is_final || !target.row.find(*by.pivot)) continue;
            cancel(i, by, pivot_value);
            if (target.row.length() < target.queued_length) enqueue(i);
        }
    }

    // Subtracts from row `i` the multiple of `by` that clears the pivot's column.
    void cancel(Index i, const Reduced& by, const Integer& pivot_value) {
        Pending& target = pending_[i];
        const Integer& cleared = *target.row.find(*by.pivot);
        const Integer scale = magnitude(pivot_value) / gcd(cleared, pivot_value);
        if (!scale.is_one()) rescale(target, scale);
        const Integer factor = cleared / pivot_value;
        target.subtracted.push_back({by.origin, ratio(factor * by.divisor, target.divisor)});
        subtract(i, factor, by.row);
        if (!scale.is_one() && Integer(LONG_DIVISOR) < target.divisor) {
            to_lowest_terms(target.row.entries(), target.divisor);
        }
    }

    void rescale(Pending& target, const Integer& scale) {
        for (Entry& entry : target.row.entries()) entry.value = entry.value * scale;
        target.divisor = target.divisor * scale;
        pacer_.spend(target.row.length());
    }

    void subtract(Index i, const Integer& factor, const Row& other) {
        WorkingRow& row = pending_[i].row;
        for (const Entry& entry : other) {
            Integer* value = row.find(entry.column);
            if (!value) {
                row.add(entry.column, -(factor * entry.value));
                enter(entry.column, i);
                continue;
            }
            *value = *value - factor * entry.value;
            if (value->is_zero()) {
                row.note_removal();
                --columns_[entry.column].count;
            }
        }
        pacer_.spend(other.size());
    }

    std::vector<Pending> pending_;
    std::vector<Column> columns_;
    std::priority_queue<Place, std::vector<Place>, std::greater<Place>> queue_;
    std::vector<double> ln_entries_;
    const std::optional<Weights>& weights_;
    Pacer& pacer_;
};

}  // namespace

const Integer& Reduced::pivot_value() const {
    const auto is_pivot = [this](const Entry& entry) { return entry.column == *pivot; };
    return std::find_if(row.begin(), row.end(), is_pivot)->value;
}

std::size_t width_of(const std::vector<Row>& rows) {
    std::size_t width = 0;
    for (const Row& row : rows) {
        for (const Entry& entry : row) width = std::max(width, entry.column + 1);
    }
    return width;
}

std::vector<Reduced> eliminate(std::vector<Row> rows, const std::optional<Weights>& weights, Pacer& pacer) {
    return Elimination(std::move(rows), weights, pacer).run();
}

}  // namespace exact
