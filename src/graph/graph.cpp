#include "graph/graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/hash.hpp"
#include "core/log.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::graph {
namespace {

constexpr int max_depth = 5000;
constexpr std::size_t max_nodes = 1'000'000;

}  // namespace

numerics::Stencil nodes::Stencil::on(const Grid& grid) const {
  const numerics::Stencil plain = coarse_spacing > 0
                                      ? numerics::Stencil::coarse(grid[axis], kind, coarse_spacing)
                                      : numerics::Stencil(grid[axis], kind, order);
  return (beside_gaps ? plain.beside_gaps() : plain).mirrored(parity);
}

NodeId Graph::insert(const std::string& description, Node node) {
  std::string key = description;
  node.fingerprint = stable_hash(description);
  for (const NodeId input : node.inputs) {
    if (is_pending(input)) return input;
    key += fmt::format("|{}", input);
    node.fingerprint = stable_hash(fmt::format("|{:x}", nodes_[input].fingerprint), node.fingerprint);
    node.depth = std::max(node.depth, nodes_[input].depth + 1);
    for (int axis = 0; axis < 3 && node.as<nodes::Pointwise>() != nullptr; ++axis)
      node.of_coordinate[axis] = node.of_coordinate[axis] || nodes_[input].of_coordinate[axis];
  }
  if (const auto found = ids_.find(key); found != ids_.end()) return found->second;
  if (node.depth > max_depth || nodes_.size() >= max_nodes) {
    throw InputError(
        fmt::format("the expressions need a chain of over {} operations, or over {} in all. Simplify them.",
                    max_depth, max_nodes));
  }
  if (grid_.is_axisymmetric()) node.parity = parity_of(node);
  nodes_.push_back(std::move(node));
  return ids_[key] = static_cast<NodeId>(nodes_.size() - 1);
}

std::optional<double> Graph::constant_value(NodeId id) const {
  const auto* constant = nodes_[id].as<nodes::Constant>();
  return constant != nullptr ? std::optional(constant->value) : std::nullopt;
}

std::vector<NodeId> Graph::ancestry(const std::vector<NodeId>& roots) const {
  std::vector<bool> needed(size());
  for (const NodeId root : roots) needed[root] = true;
  std::vector<NodeId> found;
  for (auto id = static_cast<NodeId>(size()); id-- > 0;) {
    if (!needed[id]) continue;
    found.push_back(id);
    for (const NodeId input : nodes_[id].inputs) needed[input] = true;
  }
  std::reverse(found.begin(), found.end());
  return found;
}

std::vector<std::string> Graph::variables(const std::vector<NodeId>& roots) const {
  std::vector<std::string> names;
  for (const NodeId id : ancestry(roots)) {
    if (const auto* read = nodes_[id].as<nodes::Read>()) names.push_back(read->variable);
  }
  std::sort(names.begin(), names.end());
  return names;
}

NodeId Graph::constant(double value) {
  value += 0.0;  // Turns -0 into 0.
  return insert(fmt::format("constant {}", value), {nodes::Constant{value}});
}

NodeId Graph::time() { return insert("time", {nodes::Time{}}); }
NodeId Graph::pending() { return insert("pending", {nodes::Pending{}}); }
NodeId Graph::read(const std::string& variable) {
  return insert("read " + variable, {nodes::Read{variable}});
}

Graph Graph::bound_to(Grid grid, const std::function<std::optional<Node::Kind>(NodeId)>& leaf) const {
  Graph bound(std::move(grid));
  bound.nodes_.reserve(size());
  for (NodeId id = 0; id < size(); ++id) {
    const std::optional<Node::Kind> kind = leaf(id);
    bound.nodes_.push_back(kind ? Node{*kind, {}, nodes_[id].fingerprint} : nodes_[id]);
  }
  return bound;
}

NodeId Graph::profile(int axis, std::vector<double> values, nodes::Profile::Coarsening coarsening) {
  using Coarsening = nodes::Profile::Coarsening;
  if (!is_refined_) coarsening = Coarsening::mean;
  const bool follows_level =
      coarsening == Coarsening::level || (coarsening == Coarsening::sum && values.size() > 1);
  if (!follows_level &&
      std::all_of(values.begin(), values.end(), [&](double value) { return value == values[0]; }))
    return constant(values[0]);
  constexpr std::array rules{"", " summed", " as indices", " as coordinates", " as levels"};
  const std::string description =
      fmt::format("profile {} {:x}{}", axis, stable_hash(values), rules[static_cast<int>(coarsening)]);
  Node node;
  node.of_coordinate[axis] = values == grid_[axis].points();
  node.kind = nodes::Profile{axis, std::move(values), coarsening};
  return insert(description, std::move(node));
}

NodeId Graph::index(int axis) {
  std::vector<double> indices(grid_[axis].size());
  std::iota(indices.begin(), indices.end(), 0.0);
  return profile(axis, std::move(indices), nodes::Profile::Coarsening::index);
}

NodeId Graph::cell_width(int axis) {
  std::vector<double> widths(grid_[axis].is_uniform() && !is_refined_ ? 1 : grid_[axis].size());
  for (Index i = 0; i < std::ssize(widths); ++i) widths[i] = grid_[axis].cell_width(i);
  return profile(axis, std::move(widths), nodes::Profile::Coarsening::sum);
}

NodeId Graph::level(int of_grid) {
  return profile(0, std::vector<double>(grid_[0].size(), of_grid), nodes::Profile::Coarsening::level);
}

NodeId Graph::cell_volume() {
  NodeId volume = constant(1);
  for (int axis = 0; axis < 3; ++axis) volume = multiply(volume, cell_width(axis));
  return multiply(volume, ring_length());
}

/// Whole and half powers become products and roots, which are twenty times faster than pow.
std::optional<NodeId> Graph::simplify_power(NodeId base, double exponent) {
  if (std::abs(exponent) > 16 || 4 * exponent != std::floor(4 * exponent)) return std::nullopt;
  if (exponent < 0) return divide(constant(1), *simplify_power(base, -exponent));
  if (exponent == 0) return constant(1);
  if (exponent < 1) return simplify_power(pointwise(Operation::sqrt, {base}), 2 * exponent);
  if (std::fmod(exponent, 2) != 0) return multiply(base, *simplify_power(base, exponent - 1));
  const NodeId root = *simplify_power(base, exponent / 2);
  return multiply(root, root);
}

std::optional<NodeId> Graph::simplify(Operation operation, const std::vector<NodeId>& operands) {
  std::array<std::optional<double>, 3> known;
  std::array<const double*, 3> values{};
  std::size_t n_known = 0;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    known[i] = constant_value(operands[i]);
    if (known[i]) values[n_known++] = &*known[i];
  }
  if (n_known == operands.size()) {
    double result = 0;
    apply(operation, 1, values.data(), &result);
    return constant(result);
  }
  // Zeros mostly stand for the unresolved directions of 1D and 2D data, whose terms thereby cost nothing.
  switch (operation) {
    case Operation::add:
      if (known[0] == 0.0) return operands[1];
      if (known[1] == 0.0) return operands[0];
      break;
    case Operation::subtract:
      if (known[0] == 0.0) return pointwise(Operation::negate, {operands[1]});
      if (known[1] == 0.0) return operands[0];
      break;
    case Operation::multiply:
      if (known[0] == 0.0 || known[1] == 1.0) return operands[0];
      if (known[1] == 0.0 || known[0] == 1.0) return operands[1];
      break;
    case Operation::divide:
      if (known[0] == 0.0 || known[1] == 1.0) return operands[0];
      if (known[1] == 2.0) return multiply(operands[0], constant(0.5));
      break;
    case Operation::power:
      if (known[1]) return simplify_power(operands[0], *known[1]);
      break;
    case Operation::where:
      if (known[0] && !std::isnan(*known[0])) return operands[*known[0] != 0 ? 1 : 2];
      break;
    default:
      break;
  }
  return std::nullopt;
}

NodeId Graph::pointwise(Operation operation, std::vector<NodeId> operands) {
  if (const auto simpler = simplify(operation, operands)) return *simpler;
  const bool commutes = operation == Operation::add || operation == Operation::multiply;
  if (commutes && nodes_[operands[1]].fingerprint < nodes_[operands[0]].fingerprint)
    std::swap(operands[0], operands[1]);
  return insert(fmt::format("pointwise {}", static_cast<int>(operation)),
                {nodes::Pointwise{operation}, std::move(operands)});
}

NodeId Graph::stencil(const nodes::Stencil& stencil, NodeId input) {
  if (constant_value(input) || grid_[stencil.axis].size() == 1) {
    return stencil.kind == numerics::StencilKind::to_face ? input : constant(0);
  }
  nodes::Stencil made = stencil;
  made.parity = stencil.axis == 0 ? nodes_[input].parity : numerics::Parity::unknown;
  const NodeId id =
      insert(fmt::format("stencil {} {} {} {}{}{}", stencil.axis, static_cast<int>(stencil.kind),
                         stencil.order, stencil.coarse_spacing, stencil.beside_gaps ? " beside gaps" : "",
                         std::array{"", " even", " odd"}[static_cast<int>(made.parity)]),
             {made, {input}});
  check_seam(id, stencil.axis);
  return id;
}

NodeId Graph::filter(const nodes::Filter& filter, NodeId input) {
  if (constant_value(input) || filter.widths == std::array<double, 3>{}) return input;
  // Checkpoints from before the filters were corrected on stretched axes must not match.
  const bool is_uniform = std::all_of(grid_.axes.begin(), grid_.axes.end(), std::mem_fn(&Axis::is_uniform));
  const NodeId id = insert(
      fmt::format("filter {} {} {} {}{}", static_cast<int>(filter.kernel), filter.widths[0], filter.widths[1],
                  filter.widths[2], is_uniform || forgoes(Correction::stretched_filters) ? "" : " stretched"),
      {filter, {input}});
  for (int axis = 0; axis < 3; ++axis) check_seam(id, axis);
  return id;
}

NodeId Graph::kernel(const nodes::Kernel& kernel, const std::vector<NodeId>& inputs, std::size_t output) {
  std::vector<const double*> known;
  for (const NodeId input : inputs) {
    if (const auto* value = nodes_[input].as<nodes::Constant>()) known.push_back(&value->value);
  }
  if (known.size() == inputs.size()) {
    double result = 0;
    std::vector<double*> outputs(kernel.n_outputs);
    outputs[output] = &result;
    kernel.run(1, known.data(), outputs.data());
    return constant(result);
  }
  const NodeId call =
      insert(fmt::format("kernel {} {:x}", kernel.name, stable_hash(kernel.signature)), {kernel, inputs});
  return insert(fmt::format("output {}", output), {nodes::Output{output}, {call}});
}

NodeId Graph::average(std::optional<int> axis, NodeId weight, NodeId value) {
  if (constant_value(value)) return value;
  return insert(
      fmt::format("average {}", axis.value_or(-1)),
      {nodes::Average{axis}, axis ? std::vector{weight, index(*axis), value} : std::vector{weight, value}});
}

NodeId Graph::with_inputs(NodeId id, std::vector<NodeId> inputs) {
  if (inputs == nodes_[id].inputs) return id;
  if (const auto* plain = nodes_[id].as<nodes::Pointwise>())
    return pointwise(plain->operation, std::move(inputs));
  return insert(fmt::format("as {:x}", nodes_[id].fingerprint), {nodes_[id].kind, std::move(inputs)});
}

std::vector<Doubt> Graph::take_doubts(std::size_t n_kept) {
  n_kept = std::min(n_kept, doubts_.size());
  std::vector<Doubt> taken(doubts_.begin() + static_cast<std::ptrdiff_t>(n_kept), doubts_.end());
  doubts_.resize(n_kept);
  return taken;
}

void Graph::voice(const Doubt& doubt, const std::string& place) {
  Diagnostic warning{Diagnostic::Kind::warning, place, doubt.message, doubt.remedy};
  if (doubt.node) {
    suspects_.emplace(*doubt.node, std::move(warning));
  } else {
    log::report(warning);
  }
}

void Graph::warn_of_suspects(const std::vector<NodeId>& roots) const {
  if (suspects_.empty()) return;
  for (const NodeId id : ancestry(roots)) {
    if (const auto found = suspects_.find(id); found != suspects_.end()) log::report(found->second);
  }
}

}  // namespace flamebrush::graph
