#include "flamelet/manifolds/table_nodes.hpp"

#include <algorithm>
#include <cmath>

namespace flamebrush::flamelet {
namespace {

constexpr double aimed_error = 0.002;  ///< Along one axis, as a share of a column's peak.
constexpr double least_spacing = 1e-8;

struct Wish {
  double urgency = 0;
  std::size_t axis = 0;
  double node = 0;
};

/// One step of the refinement: at most one wish for each interval of each axis.
class Wishes {
 public:
  Wishes(const std::vector<double>& scales, const Manifold& manifold, const Folds& folds)
      : scales_(scales), manifold_(manifold), normalisation_(manifold), lookup_(manifold.axes(), [&] {
          std::vector<std::vector<double>> tables;
          for (const Column& column : manifold.columns) tables.push_back(column.values);
          tables.push_back(folds.by_node);
          return tables;
        }()) {
    for (const Control& control : manifold.controls) best_.emplace_back(control.nodes.size() - 1);
  }

  /// Compares the manifold with the mesh in the middles of one axis's intervals.
  void probe(const StateMesh& mesh, std::size_t axis) {
    Manifold probe{.controls = manifold_.controls, .columns = std::vector<Column>(scales_.size())};
    std::vector<double>& middles = probe.controls[axis].nodes;
    for (std::size_t i = 0; i + 1 < middles.size(); ++i) middles[i] = (middles[i] + middles[i + 1]) / 2;
    middles.pop_back();
    const Folds folds = sample_mesh(mesh, scales_, probe);
    StateList states{probe.controls_at_nodes()};
    for (Column& column : probe.columns) states.columns.push_back(std::move(column.values));
    const std::size_t stride = probe.n_nodes() / (probe.controls[axis].low.size() * middles.size());
    compare(states, [&](std::size_t state, double error, const auto&) {
      wish(axis, middles[state / stride % middles.size()], error - folds.by_node[state]);
    });
  }

  /// Finds what lies between the probes, such as the end of a member. Any axis may be to blame.
  void check(const StateList& states) {
    compare(states, [&](std::size_t, double error, const auto& coordinate) {
      for (std::size_t axis = 0; axis < best_.size(); ++axis) wish(axis, coordinate(axis), error / 2);
    });
  }

  std::vector<Wish> by_urgency() const {
    std::vector<Wish> all;
    for (const std::vector<Wish>& wishes : best_)
      std::copy_if(wishes.begin(), wishes.end(), std::back_inserter(all),
                   [](const Wish& wish) { return wish.urgency > 0; });
    std::stable_sort(all.begin(), all.end(),
                     [](const Wish& a, const Wish& b) { return a.urgency > b.urgency; });
    return all;
  }

 private:
  /// Calls visit(state, its error beyond the folds around it, a function that gives its coordinates).
  template <class Visit>
  void compare(const StateList& states, const Visit& visit) const {
    constexpr std::size_t batch = 512;
    std::vector<std::vector<double>> coordinates(best_.size(), std::vector<double>(batch));
    std::vector<std::vector<double>> found(lookup_.n_tables(), std::vector<double>(batch));
    for (std::size_t first = 0; first < states.controls[0].size(); first += batch) {
      const std::size_t count = std::min(batch, states.controls[0].size() - first);
      std::vector<const double*> controls = rows_of(states.controls);
      for (const double*& row : controls) row += first;
      normalisation_.apply(count, controls.data(), rows_of(coordinates).data(), nullptr);
      lookup_.evaluate(count, rows_of(coordinates).data(), rows_of(found).data());
      std::vector<double> errors(count);
      for (std::size_t c = 0; c < scales_.size(); ++c) {
        const double unavoidable = states.ambiguities.empty() ? 0 : states.ambiguities[c];
        for (std::size_t i = 0; i < count; ++i) {
          errors[i] = std::max(
              errors[i], std::abs(found[c][i] - states.columns[c][first + i]) * scales_[c] - unavoidable);
        }
      }
      for (std::size_t i = 0; i < count; ++i)
        visit(first + i, errors[i] - found.back()[i], [&](std::size_t axis) { return coordinates[axis][i]; });
    }
  }

  void wish(std::size_t axis, double node, double error) {
    if (!(error > aimed_error)) return;
    const std::vector<double>& nodes = manifold_.controls[axis].nodes;
    const auto above = std::upper_bound(nodes.begin() + 1, nodes.end() - 1, node);
    const double room = std::min(node - above[-1], *above - node);
    // A jump never shrinks, so wide intervals go first.
    const double urgency = room > least_spacing ? error * std::pow(room, 0.15) : 0;
    Wish& best = best_[axis][above - nodes.begin() - 1];
    if (urgency > best.urgency) best = {urgency, axis, node};
  }

  const std::vector<double>& scales_;
  const Manifold& manifold_;
  Normalisation normalisation_;
  numerics::Lookup lookup_;  ///< Of the columns, and then the folds.
  std::vector<std::vector<Wish>> best_;
};

}  // namespace

Folds place_nodes(const StateMesh& mesh, const StateList& states, const std::vector<double>& scales,
                  const NodeLimits& limits, Manifold& manifold) {
  while (true) {
    Folds folds = sample_mesh(mesh, scales, manifold);
    std::size_t n_nodes = manifold.n_nodes();
    const auto has_room = [&](std::size_t axis) {
      const std::size_t size = manifold.controls[axis].nodes.size();
      return size < limits.by_axis[axis] && n_nodes / size * (size + 1) <= limits.in_all;
    };
    std::vector<std::size_t> open_axes;
    for (std::size_t axis = 0; axis < manifold.controls.size(); ++axis) {
      if (has_room(axis)) open_axes.push_back(axis);
    }
    if (open_axes.empty()) return folds;
    Wishes wishes(scales, manifold, folds);
    for (const std::size_t axis : open_axes) wishes.probe(mesh, axis);
    wishes.check(states);

    double most_urgent = 0;
    for (const Wish& wish : wishes.by_urgency()) {
      if (wish.urgency < most_urgent / 4 || !has_room(wish.axis)) continue;
      most_urgent = std::max(most_urgent, wish.urgency);
      std::vector<double>& nodes = manifold.controls[wish.axis].nodes;
      n_nodes += n_nodes / nodes.size();
      nodes.insert(std::upper_bound(nodes.begin(), nodes.end(), wish.node), wish.node);
    }
    if (most_urgent == 0) return folds;
  }
}

}  // namespace flamebrush::flamelet
