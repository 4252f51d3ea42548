#include "analysis/level_areas.hpp"

#include <algorithm>
#include <cmath>

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using graph::Operation;

/// Sums, for each bin, amounts times the length of the bin that lies between two values.
/// Columns: the weight, the value at the point, and for each stretch the value at its other end and its
/// amount. State: the number of cells seen, and the sums.
class Overlaps final : public statistics::Accumulator {
 public:
  Overlaps(const statistics::Bins& bins, std::size_t n_stretches)
      : bins_(bins), n_stretches_(n_stretches), state_(bins.count + 1) {
    for (std::int32_t i = 0; i <= bins.count; ++i) edges_.push_back(bins.edge(i));
  }

  std::unique_ptr<Accumulator> fresh() const override {
    return std::make_unique<Overlaps>(bins_, n_stretches_);
  }
  std::string signature() const override { return "overlaps" + statistics::Binning({bins_}).signature(); }
  void add(const statistics::Samples& samples) override {
    state_[0] += static_cast<double>(samples.size);
    for (std::size_t stretch = 1; stretch <= n_stretches_; ++stretch) {
      for (std::size_t i = 0; i < samples.size; ++i) {
        const double amount = samples.columns[0][i] * samples.columns[2 * stretch + 1][i];
        const double from = samples.columns[1][i];
        const double to = samples.columns[2 * stretch][i];
        if (amount > 0 && std::isfinite(amount + from + to))
          spread(std::min(from, to), std::max(from, to), amount);
      }
    }
  }
  void merge(std::span<const double> other) override {
    for (std::size_t i = 0; i < other.size(); ++i) state_[i] += other[i];
  }
  std::span<const double> state() const override { return state_; }

  /// Over the bin's width, for one snapshot.
  double density(std::int32_t bin, const Study& study) const {
    const double n_snapshots = study.graph().is_refined()
                                   ? static_cast<double>(study.n_snapshots())
                                   : state_[0] / static_cast<double>(study.grid().n_cells());
    return state_[bin + 1] / bins_.width(bin) / n_snapshots;
  }

 private:
  void spread(double low, double high, double amount) {
    auto top = std::upper_bound(edges_.begin() + 1, edges_.end(), low);
    for (; top != edges_.end() && top[-1] < high; ++top)
      state_[top - edges_.begin()] += amount * (std::min(high, *top) - std::max(low, top[-1]));
  }

  statistics::Bins bins_;
  std::size_t n_stretches_;
  std::vector<double> edges_;
  std::vector<double> state_;
};

/// A derivative that rests on the two nearest neighbours.
NodeId derivative(graph::Graph& graph, NodeId field, int axis, numerics::StencilKind kind) {
  return graph.stencil({axis, kind, 2}, field);
}

/// The value at each cell's lower (-1) or upper (1) face, on the straight line to its neighbour.
NodeId at_face(graph::Graph& graph, NodeId field, int axis, int side) {
  const Axis& points = graph.grid()[axis];
  std::vector<double> reach;
  std::vector<double> bend;
  for (Index i = 0; i < points.size(); ++i) {
    const bool is_end = i + side < 0 || i + side == points.size();
    const double to_face =
        points.is_uniform() ? side * points.spacing() / 2 : points.face(i + (side > 0)) - points[i];
    reach.push_back(to_face);
    bend.push_back(to_face * (is_end || points.is_uniform() ? to_face : (points[i + side] - points[i]) / 2));
  }
  const NodeId first = derivative(graph, field, axis, numerics::StencilKind::first);
  const NodeId second = derivative(graph, field, axis, numerics::StencilKind::second);
  NodeId linear = graph.profile(axis, std::move(reach));
  NodeId square = graph.profile(axis, std::move(bend));
  if (graph.is_refined()) {
    linear = graph.multiply(graph.constant(side / 2.0), graph.cell_width(axis));
    square = graph.multiply(linear, linear);
  }
  return graph.add(field, graph.add(graph.multiply(linear, first), graph.multiply(square, second)));
}

/// A cell just beyond the bins reaches into them. So that a `where` which repeats their range does not drop
/// it, it gets the weight that it would have just inside.
NodeId weight_within(graph::Graph& graph, NodeId weight, NodeId field, const statistics::Bins& bins) {
  constexpr double inset = 1e-6;
  const NodeId raised = graph.pointwise(Operation::max, {field, graph.constant(bins.edge(inset))});
  std::map<NodeId, NodeId> changed{
      {field, graph.pointwise(Operation::min, {raised, graph.constant(bins.edge(bins.count - inset))})}};
  for (const NodeId id : graph.ancestry({weight})) {
    if (id == field || graph[id].as<graph::nodes::Pointwise>() == nullptr) continue;
    std::vector<NodeId> inputs = graph[id].inputs;
    for (NodeId& input : inputs) input = changed.contains(input) ? changed[input] : input;
    if (inputs != graph[id].inputs) changed[id] = graph.with_inputs(id, std::move(inputs));
  }
  return changed.contains(weight) ? changed[weight] : weight;
}

}  // namespace

double binned_area(const statistics::Moments& slopes, std::size_t bin) {
  const statistics::Summary summary = slopes.summary(bin, 0);
  const double width = slopes.binning().conditions()[0].width(static_cast<std::int32_t>(bin));
  return summary.count > 0 ? summary.mean * summary.weight / width : 0;
}

bool needs_crossings(const Study& study, const Setting& settings, const statistics::Moments& slopes) {
  constexpr std::size_t fewest_bins = 10;
  constexpr double roughness = 0.02;
  if (study.graph().forgoes(graph::Correction::level_areas) || slopes.is_empty()) return false;
  // Sums that are smooth over all snapshots need not be so in each, and a few bins do not show whether they
  // are.
  const std::size_t n_bins = slopes.binning().n_bins();
  if (n_bins < fewest_bins || (settings["per_snapshot"] && settings["per_snapshot"].flag())) return true;
  // The end bins may hold the uniform gas.
  for (std::size_t bin = 2; bin + 2 < n_bins; ++bin) {
    const double expected = (binned_area(slopes, bin - 1) + binned_area(slopes, bin + 1)) / 2;
    const statistics::Summary summary = slopes.summary(bin, 0);
    const bool has_spread = summary.max - summary.min > 1e-4 * summary.mean;
    if (!has_spread || std::abs(binned_area(slopes, bin) - expected) > roughness * expected) return true;
  }
  return false;
}

std::optional<std::vector<double>> crossed_areas(Study& study, const Sampling& sampling,
                                                 const statistics::Bins& bins) {
  // A surface's area is the sum, over the axes, of the faces whose lines cross it, each times |n| along its
  // axis.
  graph::Graph& graph = study.graph();
  const std::size_t n_doubts = graph.n_doubts();
  const graph::Algebra algebra(graph, study.setup().derivative_order);
  const Named& field = sampling.conditions()[0].quantity;
  const graph::Value gradient = algebra.grad(field);
  const NodeId slope = algebra.pointwise(Operation::sqrt, {algebra.contract(gradient, gradient)}).node();
  std::vector<NodeId> columns{weight_within(graph, sampling.columns({}, false)[0], field.node(), bins),
                              field.node()};
  for (int axis = 0; axis < 3; ++axis) {
    if (study.grid()[axis].size() == 1) continue;
    const NodeId area_per_volume = graph.divide(graph.pointwise(Operation::abs, {gradient.components[axis]}),
                                                graph.multiply(slope, graph.cell_width(axis)));
    for (const int side : {-1, 1})
      columns.insert(columns.end(), {at_face(graph, field.node(), axis, side), area_per_volume});
  }
  graph.take_doubts(n_doubts);  // They repeat those of the field's gradient.
  const Overlaps* overlaps = study.gather(columns, Overlaps(bins, columns.size() / 2 - 1));
  if (overlaps == nullptr) return std::nullopt;
  std::vector<double> areas;
  for (std::int32_t bin = 0; bin < bins.count; ++bin) areas.push_back(overlaps->density(bin, study));
  return areas;
}

std::optional<double> volume_above(Study& study, const Sampling& sampling, NodeId field, double level) {
  graph::Graph& graph = study.graph();
  const std::size_t n_doubts = graph.n_doubts();
  NodeId square = graph.constant(0);
  for (int axis = 0; axis < 3; ++axis) {
    if (study.grid()[axis].size() == 1) continue;
    const NodeId rise =
        graph.multiply(derivative(graph, field, axis, numerics::StencilKind::first), graph.cell_width(axis));
    square = graph.add(square, graph.multiply(rise, rise));
  }
  graph.take_doubts(n_doubts);
  const NodeId excess = graph.subtract(field, graph.constant(level));
  const NodeId part =
      graph.add(graph.constant(0.5), graph.divide(excess, graph.pointwise(Operation::sqrt, {square})));
  const NodeId share =
      graph.pointwise(Operation::where, {graph.pointwise(Operation::is_finite, {part}), part,
                                         graph.pointwise(Operation::less, {graph.constant(0), excess})});
  // The one bin from 0 to 1 clips the share.
  const Overlaps* inside = study.gather(
      {sampling.columns({}, false)[0], graph.constant(0), share, graph.constant(1)}, Overlaps({}, 1));
  return inside != nullptr ? std::optional(inside->density(0, study)) : std::nullopt;
}

}  // namespace flamebrush::analysis
