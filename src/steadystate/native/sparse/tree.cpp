#include "tree.hpp"

#include <algorithm>
#include <limits>
#include <new>
#include <numeric>
#include <utility>

#include "scatter.hpp"

namespace sparse {
namespace {

constexpr std::size_t LARGEST_FRONT = std::numeric_limits<int>::max();  // In entries, which is 17 GB.

// Rough times in nanoseconds. They decide only which fronts are merged.
constexpr double PER_FRONT = 100.0;
constexpr double PER_MULTIPLICATION = 0.04;
constexpr double PER_UPDATED_ENTRY = 0.7;  // It is cleared, and later added to the parent.
constexpr double PER_STORED_ENTRY = 2.5;
constexpr double PER_SOLVED_ENTRY = 0.2, PER_SOLVED_LINE = 0.6;

// Until the nodes are laid out, rows and columns are numbered in the order of elimination.
struct Link {
    int other, source;
};

// For each pivot, the entries of its column from the diagonal down, or those of its row beyond the diagonal.
class Arms {
   public:
    explicit Arms(int size) : starts_(size + 2, 0) {}

    void count(int pivot) { ++starts_[pivot + 2]; }
    void allocate() {
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        links_.resize(starts_.back());
    }
    void add(int pivot, Link link) { links_[starts_[pivot + 1]++] = link; }

    struct Range {
        const Link *first, *last;
        const Link* begin() const { return first; }
        const Link* end() const { return last; }
    };
    Range of(int pivot) const { return {links_.data() + starts_[pivot], links_.data() + starts_[pivot + 1]}; }

   private:
    std::vector<int> starts_;
    std::vector<Link> links_;
};

struct Arrows {
    Arms below, beside;
};

Arrows arrows_of(const Pattern& pattern, const int* row_order, const int* column_order) {
    std::vector<int> row_rank(pattern.size);
    for (int k = 0; k < pattern.size; ++k) row_rank[row_order[k]] = k;
    Arrows arrows{Arms(pattern.size), Arms(pattern.size)};
    const auto each_entry = [&](auto visit) {
        for (int column = 0; column < pattern.size; ++column) {
            const int original = column_order[column];
            for (int source = pattern.starts[original]; source < pattern.starts[original + 1]; ++source) {
                const int row = row_rank[pattern.rows[source]];
                if (row >= column) {
                    visit(arrows.below, column, Link{row, source});
                } else {
                    visit(pattern.symmetric ? arrows.below : arrows.beside, row, Link{column, source});
                }
            }
        }
    };
    each_entry([](Arms& arms, int pivot, Link) { arms.count(pivot); });
    arrows.below.allocate();
    arrows.beside.allocate();
    each_entry([](Arms& arms, int pivot, Link link) { arms.add(pivot, link); });
    return arrows;
}

// Pivots that share a front, with the rows and columns of the update that they leave. It is known by its last pivot.
struct Group {
    std::vector<int> pivots, rows, columns, children;
};

double cost(std::size_t pivot_count, const Group& shape, double solves) {
    const double pivots = static_cast<double>(pivot_count);
    const double rows = static_cast<double>(shape.rows.size()), columns = static_cast<double>(shape.columns.size());
    const double multiplications = pivots * (rows * columns + pivots * (rows + columns) / 2 + pivots * pivots / 3);
    const double stored = pivots * (pivots + rows + columns);
    return PER_FRONT + PER_MULTIPLICATION * multiplications + PER_UPDATED_ENTRY * rows * columns +
           PER_STORED_ENTRY * stored + solves * (PER_SOLVED_ENTRY * stored + PER_SOLVED_LINE * (rows + columns));
}

// The later lines that a pivot's own entries and its children's updates touch. `seen` remembers the last such pivot.
std::vector<int> reached(int pivot, const Arms& arms, const std::vector<Group>& groups, std::vector<int> Group::* side,
                         std::vector<int>& seen) {
    std::vector<int> lines;
    seen[pivot] = pivot;
    const auto include = [&](int line) {
        if (std::exchange(seen[line], pivot) != pivot) lines.push_back(line);
    };
    for (const int child : groups[pivot].children) {
        for (const int line : groups[child].*side) include(line);
    }
    for (const Link& link : arms.of(pivot)) include(link.other);
    return lines;
}

// A child joins its parent where the zeros that this adds cost less than handing over its update.
void absorb_children(Group& parent, std::vector<Group>& groups, double solves) {
    std::vector<int> children = std::exchange(parent.children, {});
    const auto extent = [&](int child) { return groups[child].rows.size() + groups[child].columns.size(); };
    std::stable_sort(children.begin(), children.end(), [&](int a, int b) { return extent(a) > extent(b); });
    for (const int name : children) {
        Group& child = groups[name];
        const double apart = cost(child.pivots.size(), child, solves) + cost(parent.pivots.size(), parent, solves);
        if (cost(child.pivots.size() + parent.pivots.size(), parent, solves) > apart) {
            parent.children.push_back(name);
            continue;
        }
        child.pivots.insert(child.pivots.end(), parent.pivots.begin(), parent.pivots.end());
        child.children.insert(child.children.end(), parent.children.begin(), parent.children.end());
        parent.pivots = std::move(child.pivots);
        parent.children = std::move(child.children);
        child = Group{};
    }
}

// Fills `groups`, and returns those without a parent. An update goes to the first pivot that it touches.
std::vector<int> grow_groups(const Arrows& arrows, std::vector<Group>& groups, bool symmetric, double solves) {
    const int size = static_cast<int>(groups.size());
    std::vector<int> roots, seen_rows(size, NONE), seen_columns(size, NONE);
    for (int pivot = 0; pivot < size; ++pivot) {
        Group& group = groups[pivot];
        group.pivots = {pivot};
        group.rows = reached(pivot, arrows.below, groups, &Group::rows, seen_rows);
        group.columns = symmetric ? group.rows : reached(pivot, arrows.beside, groups, &Group::columns, seen_columns);
        absorb_children(group, groups, solves);
        int parent = size;
        for (const int row : group.rows) parent = std::min(parent, row);
        for (const int column : group.columns) parent = std::min(parent, column);
        (parent == size ? roots : groups[parent].children).push_back(pivot);
    }
    return roots;
}

// Each group directly after its descendants.
std::vector<int> postorder(const std::vector<Group>& groups, std::vector<int> waiting) {
    std::vector<int> order;
    while (!waiting.empty()) {
        const Group& group = groups[order.emplace_back(waiting.back())];
        waiting.pop_back();
        waiting.insert(waiting.end(), group.children.begin(), group.children.end());
    }
    std::reverse(order.begin(), order.end());
    return order;
}

// The rows or the columns of one front after another.
class Side {
   public:
    Side(int size, const int* order) : order_(order), places_(size) {}

    std::vector<Line> lay_out(const std::vector<int>& pivots, std::vector<int>& later) {
        std::sort(later.begin(), later.end());
        std::vector<Line> lines;
        lines.reserve(pivots.size() + later.size());
        const auto append = [&](int line) {
            places_[line] = static_cast<int>(lines.size());
            lines.push_back({order_[line], NONE});
        };
        std::for_each(pivots.begin(), pivots.end(), append);
        std::for_each(later.begin(), later.end(), append);
        return lines;
    }

    int place(int line) const { return places_[line]; }

    void direct_update(const std::vector<int>& later, std::vector<Line>& of_child) const {
        const std::size_t pivots = of_child.size() - later.size();
        for (std::size_t k = 0; k < later.size(); ++k) of_child[pivots + k].in_parent = places_[later[k]];
    }

   private:
    const int* order_;
    std::vector<int> places_;  // In the front that was laid out last.
};

void place_entries(Node& node, const Group& group, const Arrows& arrows, const Side& rows, const Side& columns) {
    if (node.rows.size() * node.columns.size() > LARGEST_FRONT) throw std::bad_alloc();
    const int height = static_cast<int>(node.rows.size());
    const auto place = [&](int source, int row, int column) {
        node.sources.push_back(source);
        node.places.push_back(columns.place(column) * height + rows.place(row));
    };
    for (const int pivot : group.pivots) {
        for (const Link& link : arrows.below.of(pivot)) place(link.source, link.other, pivot);
        for (const Link& link : arrows.beside.of(pivot)) place(link.source, pivot, link.other);
    }
}

}  // namespace

void Node::add_entries(const double* values, double* front) const {
    const int* from = sources.data();
    scatter(places.data(), 0, static_cast<int>(places.size()),
            [=](auto entry, int place) { front[place] += values[from[entry]]; });
}

Tree analyse(const Pattern& pattern, const int* row_order, const int* column_order, double solves) {
    const Arrows arrows = arrows_of(pattern, row_order, column_order);
    std::vector<Group> groups(pattern.size);
    const std::vector<int> roots = grow_groups(arrows, groups, pattern.symmetric, solves);

    Tree tree{pattern.starts[pattern.size], pattern.symmetric, {}};
    Side rows(pattern.size, row_order), columns(pattern.size, column_order);
    std::vector<int> node_of(pattern.size);
    for (const int name : postorder(groups, roots)) {
        Group& group = groups[name];
        node_of[name] = static_cast<int>(tree.nodes.size());
        Node& node = tree.nodes.emplace_back();
        node.pivots = static_cast<int>(group.pivots.size());
        node.rows = rows.lay_out(group.pivots, group.rows);
        node.columns = columns.lay_out(group.pivots, group.columns);
        place_entries(node, group, arrows, rows, columns);
        for (const int child : group.children) {
            Node& below = tree.nodes[node_of[child]];
            below.parent = node_of[name];
            rows.direct_update(groups[child].rows, below.rows);
            columns.direct_update(groups[child].columns, below.columns);
        }
    }
    return tree;
}

}  // namespace sparse
