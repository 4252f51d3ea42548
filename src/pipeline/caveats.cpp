#include "pipeline/caveats.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::pipeline {
namespace {

using graph::NodeId;

bool differentiates_unfiltered_data(const graph::Graph& graph, const std::vector<NodeId>& roots) {
  std::vector<bool> unfiltered(graph.size());
  for (const NodeId id : graph.ancestry(roots)) {
    const graph::Node& node = graph[id];
    const bool follows =
        std::any_of(node.inputs.begin(), node.inputs.end(), [&](NodeId input) { return unfiltered[input]; });
    if (follows && node.as<graph::nodes::Stencil>()) return true;
    unfiltered[id] = node.as<graph::nodes::Read>() || (follows && !node.as<graph::nodes::Filter>());
  }
  return false;
}

bool differentiates(const graph::Graph& graph, const std::vector<NodeId>& roots,
                    const std::string& variable) {
  const std::vector<NodeId> nodes = graph.ancestry(roots);
  return std::any_of(nodes.begin(), nodes.end(), [&](NodeId id) {
    if (graph[id].as<graph::nodes::Stencil>() == nullptr) return false;
    const std::vector<std::string> read = graph.variables({id});
    return std::binary_search(read.begin(), read.end(), variable);
  });
}

/// Whether the spacing changes by even steps from point `first` to `last`, as towards the ends of Chebyshev's
/// points. Those suit polynomials, however small the last cells get.
bool grows_evenly(const Axis& axis, Index first, Index last) {
  const auto spacing = [&](Index i) { return axis[i + 1] - axis[i]; };
  for (Index i = first + 1; i + 1 < last; ++i) {
    if (std::abs(spacing(i + 1) - 2 * spacing(i) + spacing(i - 1)) > 0.05 * spacing(i)) return false;
  }
  return true;
}

/// The greatest ratio of two spacings within a stencil of this order, where they do not grow evenly.
double stretching_within(const Axis& axis, int order) {
  double greatest = 1;
  for (Index i = 0; !axis.is_uniform() && i + 1 < axis.size(); ++i) {
    const Index last = std::min(i + order, axis.size() - 1);
    if (grows_evenly(axis, std::max<Index>(last - order, 0), last)) continue;
    for (Index j = i + 1; j < last; ++j) {
      const double ratio = (axis[j + 1] - axis[j]) / (axis[i + 1] - axis[i]);
      greatest = std::max({greatest, ratio, 1 / ratio});
    }
  }
  return greatest;
}

/// A polynomial of high degree through such points swings between the far ones.
void warn_of_abrupt_stretching(const graph::Graph& graph, const std::vector<NodeId>& roots) {
  std::array<int, 3> orders{};
  for (const NodeId id : graph.ancestry(roots)) {
    const auto* stencil = graph[id].as<graph::nodes::Stencil>();
    if (stencil != nullptr && stencil->coarse_spacing == 0) orders[stencil->axis] = stencil->order;
  }
  for (int axis = 0; axis < 3; ++axis) {
    const double ratio = orders[axis] > 4 ? stretching_within(graph.grid()[axis], orders[axis]) : 1;
    if (ratio <= 6) continue;
    log::warning(fmt::format("the spacing along {} changes {:.0f}-fold within one stencil of order {}, so "
                             "derivatives in the coarse cells can be far off.",
                             axis_names[axis], ratio, orders[axis]),
                 "Set `derivatives: {order: 4}`, or keep to the fine cells with `input.region`.");
  }
}

void tell_of_filters_at_cuts(const graph::Graph& graph, const std::vector<NodeId>& roots,
                             const Setting& input) {
  const std::vector<NodeId> nodes = graph.ancestry(roots);
  const auto is_filter = [&](NodeId id) { return graph[id].as<graph::nodes::Filter>() != nullptr; };
  if (!input["region"] || std::none_of(nodes.begin(), nodes.end(), is_filter)) return;
  log::note(
      input["region"].key_place(),
      "filters mirror the data at the ends of this region, so within a width of them they differ from those "
      "of the whole data. `filter.margin: true` leaves those cells out.");
}

bool is_radial(const io::NameDecision& decision) {
  constexpr std::array names{"r", "radius", "radial_velocity", "u_r", "ur", "v_r", "vr"};
  return std::find(names.begin(), names.end(), to_lower(decision.stored)) != names.end();
}

void warn_of_interpolated_cells(const DataDescription& data, const graph::Graph& graph,
                                const std::vector<NodeId>& roots) {
  if (data.interpolated_share > 0 && differentiates_unfiltered_data(graph, roots)) {
    log::warning(fmt::format("{:.3g} % of the cells are interpolated from a coarser level. There, first "
                             "derivatives are rough, and curvatures and displacement speeds are noise.",
                             100 * data.interpolated_share),
                 "`flamebrush run` without `input.level` takes each cell on its own level. Or choose a level "
                 "or an `input.region` that the stored cells cover.");
  }
}

void warn_of_variables_in_cgs(const DataDescription& data, const graph::Graph& graph,
                              const std::vector<NodeId>& roots) {
  const std::vector<std::string> read = graph.variables(roots);
  std::vector<std::string> in_cgs;
  for (const io::NameDecision& decision : data.names) {
    if (decision.left_in_cgs && std::binary_search(read.begin(), read.end(), decision.name))
      in_cgs.push_back(decision.name);
  }
  if (!in_cgs.empty()) {
    log::warning(
        fmt::format("the analyses read {} in CGS, and all else in SI.", join(in_cgs)),
        fmt::format("Give each a unit, or 1, as in `units: {{system: CGS, {}: g/cm^3/s}}` under `input`.",
                    in_cgs[0]));
  }
}

void warn_of_radial_strain(const DataDescription& data, const graph::Graph& graph,
                           const std::vector<NodeId>& roots) {
  const auto is_spread = [](const Variable& variable) {
    return variable.name == "spreadRate" || variable.name == "spread_rate";
  };
  const auto spread = std::find_if(data.variables.begin(), data.variables.end(), is_spread);
  if (spread != data.variables.end() && !data.n_flow_dimensions && differentiates(graph, roots, "u_x")) {
    log::warning(
        fmt::format("the profile holds a {}, as a counterflow does, but the velocity's gradient lacks that "
                    "radial part.",
                    spread->name),
        fmt::format(
            "Add 2 * {} to a_t, stretch and div(u). `input.dimensions: 1` says that it is zero or added.",
            spread->name));
  }
}

void warn_of_radial_names(const DataDescription& data, const Setting& input) {
  const Index3 shape = data.grid.shape();
  const auto n_axes = 3 - std::count(shape.begin(), shape.end(), 1);
  const auto radial = std::find_if(data.names.begin(), data.names.end(), is_radial);
  // A cut through a larger flow has a warning of its own.
  if (radial == data.names.end() || n_axes == 3 || data.n_flow_dimensions > n_axes || input["geometry"] ||
      data.grid.is_axisymmetric())
    return;
  log::warning(
      fmt::format("'{}' suggests that the data is axisymmetric or spherical, but it is taken as planar. "
                  "Volumes, areas, divergences and curvatures then lack their radial terms.",
                  radial->stored),
      "Set `input.geometry: axisymmetric`, with the radius as x. `input.geometry: planar` says that planar "
      "is meant.");
}

}  // namespace

void warn_of_caveats(const DataDescription& data, const graph::Graph& graph,
                     const std::vector<graph::Sink>& sinks, const Setting& input) {
  std::vector<NodeId> roots;
  for (const graph::Sink& sink : sinks) roots.insert(roots.end(), sink.columns.begin(), sink.columns.end());
  warn_of_interpolated_cells(data, graph, roots);
  warn_of_abrupt_stretching(graph, roots);
  tell_of_filters_at_cuts(graph, roots, input);
  warn_of_variables_in_cgs(data, graph, roots);
  warn_of_radial_strain(data, graph, roots);
  warn_of_radial_names(data, input);
}

}  // namespace flamebrush::pipeline
