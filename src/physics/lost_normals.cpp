#include "physics/lost_normals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace flamebrush::physics {
namespace {

using graph::Graph;
using graph::NodeId;
using graph::Operation;

constexpr const char* kernel_name = "rounding noise";
/// Its outputs flag the cells without a direction, and the wider set of those that are no samples.
enum Output : std::size_t { no_direction, no_sample, n_outputs };

/// Nodes that are 1 in the cells without a value, by fingerprint: ids depend on what was lowered before.
using Flags = std::map<std::uint64_t, NodeId>;

bool is(const Graph& graph, NodeId id, Operation operation) {
  const auto* pointwise = graph[id].as<graph::nodes::Pointwise>();
  return pointwise != nullptr && pointwise->operation == operation;
}

bool is_noise_flag(const Graph& graph, NodeId id) {
  return graph[id].as<graph::nodes::Output>() != nullptr &&
         graph[graph[id].inputs[0]].as<graph::nodes::Kernel>()->name == kernel_name;
}

bool is_square_of_gradient(const Graph& graph, NodeId id) {
  const std::vector<NodeId>& inputs = graph[id].inputs;
  if (is(graph, id, Operation::add))
    return is_square_of_gradient(graph, inputs[0]) && is_square_of_gradient(graph, inputs[1]);
  return is(graph, id, Operation::multiply) && inputs[0] == inputs[1] &&
         graph[inputs[0]].as<graph::nodes::Stencil>() != nullptr;
}

/// Whether a node has the length of a gradient as a factor, given which earlier ones have.
bool has_area_factor(const Graph& graph, NodeId id, const std::vector<bool>& have) {
  const std::vector<NodeId>& inputs = graph[id].inputs;
  if (is(graph, id, Operation::sqrt)) return is_square_of_gradient(graph, inputs[0]);
  if (is(graph, id, Operation::multiply)) return have[inputs[0]] || have[inputs[1]];
  if (is(graph, id, Operation::divide)) return have[inputs[0]] && !have[inputs[1]];
  if (is(graph, id, Operation::add) || is(graph, id, Operation::subtract))
    return have[inputs[0]] && have[inputs[1]];
  const bool keeps_factors = is(graph, id, Operation::negate) || is(graph, id, Operation::abs) ||
                             graph[id].as<graph::nodes::Filter>() != nullptr ||
                             graph[id].as<graph::nodes::Stencil>() != nullptr;
  return keeps_factors && have[inputs[0]];
}

/// Whether a node divides by the length of a gradient, filtered or not, what has such a length as a factor.
bool is_ratio_of_areas(const Graph& graph, NodeId id, const std::vector<bool>& has_area) {
  if (!is(graph, id, Operation::divide) || !has_area[graph[id].inputs[0]]) return false;
  NodeId below = graph[id].inputs[1];
  while (graph[below].as<graph::nodes::Filter>() != nullptr) below = graph[below].inputs[0];
  return is(graph, below, Operation::sqrt) && has_area[below];
}

/// 1 where such a length is no more than the round-off of float64.
NodeId is_round_off(Graph& graph, NodeId length) {
  constexpr double least_step = 1e-12;  // From cell to cell, over the field: some thousand roundings.
  NodeId floor = graph.constant(least_gradient);
  if (is(graph, length, Operation::sqrt)) {
    NodeId slope = length;
    while (graph[slope].as<graph::nodes::Stencil>() == nullptr) slope = graph[slope].inputs[0];
    double spacing = INFINITY;
    for (const Axis& axis : graph.grid().axes) spacing = std::min(spacing, axis.spacing());
    const NodeId size = graph.pointwise(Operation::abs, {graph[slope].inputs[0]});
    floor = graph.add(floor, graph.multiply(size, graph.constant(least_step / spacing)));
  }
  return graph.pointwise(Operation::less, {graph.pointwise(Operation::abs, {length}), floor});
}

NodeId any_of(Graph& graph, const Flags& flags) {
  NodeId any = graph.constant(0);
  for (const auto& [fingerprint, flag] : flags)
    any = graph.constant_value(any) ? flag : graph.pointwise(Operation::max, {any, flag});
  return any;
}

/// Of where(condition, a, b), in which a branch matters only where it is taken.
Flags of_choice(Graph& graph, const std::vector<NodeId>& inputs, std::map<NodeId, Flags>& known) {
  Flags flags = known[inputs[0]];
  const auto is_covered = [&](const Flags& branch) {
    return std::includes(flags.begin(), flags.end(), branch.begin(), branch.end());
  };
  if (is_covered(known[inputs[1]]) && is_covered(known[inputs[2]])) return flags;
  const NodeId taken = graph.pointwise(
      Operation::where, {inputs[0], any_of(graph, known[inputs[1]]), any_of(graph, known[inputs[2]])});
  const NodeId flag =
      graph.pointwise(Operation::logical_and, {graph.pointwise(Operation::is_finite, {taken}), taken});
  flags.emplace(graph[flag].fingerprint, flag);
  return flags;
}

}  // namespace

NodeId unless_noise(Graph& graph, const Setup& setup, const graph::Value& gradient, NodeId length,
                    NodeId value, NodeId otherwise) {
  const std::optional<Noise> noise = rounding_noise(graph, setup, gradient);
  if (!noise || graph.forgoes(graph::Correction::single_precision)) return value;
  // A gradient of m times its noise has a direction to 1 / m, but a curvature only to 1 / (m * spacing). In
  // float32, m is 64 and 512; coarser data has to do with less.
  const double margin = 1 / std::cbrt(coarsest_rounding(graph, setup, gradient.components));
  const std::array factors{noise->factor * margin / 4, noise->factor * margin * 2};
  const auto run = [factors, origin = noise->origin](std::size_t size, const double* const* in,
                                                     double* const* out) {
    const double* lengths = in[0];
    const double* field = in[1];
    for (const Output output : {no_direction, no_sample}) {
      double* flags = out[output];
      if (flags == nullptr) continue;
      const double factor = factors[output];
      for (std::size_t i = 0; i < size; ++i)
        flags[i] = lengths[i] <= least_gradient + factor * std::abs(field[i] - origin) ? 1 : 0;
    }
  };
  const std::string signature = fmt::format("{:.9g} {:.9g}", factors[no_sample], noise->origin);
  const NodeId flag =
      graph.kernel({kernel_name, signature, n_outputs, run, false}, {length, noise->field}, no_direction);
  return graph.pointwise(Operation::where, {flag, otherwise, value});
}

NodeId cells_without_normal(Graph& graph, const std::vector<NodeId>& nodes) {
  const std::vector<NodeId> sources = graph.ancestry(nodes);
  std::vector<bool> has_area(graph.size());
  for (const NodeId id : sources) has_area[id] = has_area_factor(graph, id, has_area);
  const auto may_lose = [&](NodeId id) {
    return is_noise_flag(graph, id) || is_ratio_of_areas(graph, id, has_area);
  };
  if (std::none_of(sources.begin(), sources.end(), may_lose)) return graph.constant(0);
  std::map<NodeId, Flags> known;
  for (const NodeId id : sources) {
    const bool is_local = graph[id].as<graph::nodes::Pointwise>() != nullptr ||
                          graph[id].as<graph::nodes::Kernel>() != nullptr ||
                          graph[id].as<graph::nodes::Output>() != nullptr;
    if (has_area[id] || !is_local) continue;
    const std::vector<NodeId> inputs = graph[id].inputs;
    if (is_noise_flag(graph, id)) {
      const graph::Node call = graph[inputs[0]];  // A copy, since the graph grows.
      const NodeId flag = graph.kernel(*call.as<graph::nodes::Kernel>(), call.inputs, no_sample);
      known[id].emplace(graph[flag].fingerprint, flag);
    }
    if (is_ratio_of_areas(graph, id, has_area)) {
      const NodeId flag = is_round_off(graph, inputs[1]);
      known[id].emplace(graph[flag].fingerprint, flag);
    }
    if (is(graph, id, Operation::where)) {
      known[id] = of_choice(graph, inputs, known);
    } else {
      for (const NodeId input : inputs) known[id].insert(known[input].begin(), known[input].end());
    }
  }
  Flags all;
  for (const NodeId id : nodes) all.insert(known[id].begin(), known[id].end());
  return !all.empty() && graph.forgoes(graph::Correction::lost_normals) ? graph.constant(0)
                                                                        : any_of(graph, all);
}

}  // namespace flamebrush::physics
