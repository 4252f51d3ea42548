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
    return graph[id].as<graph::nodes::Stencil>() && graph.variables({id}) == std::vector{variable};
  });
}

bool is_radial(const io::NameDecision& decision) {
  constexpr std::array names{"r", "radius", "radial_velocity", "u_r", "ur", "v_r", "vr"};
  return std::find(names.begin(), names.end(), to_lower(decision.stored)) != names.end();
}

}  // namespace

void warn_of_caveats(const DataDescription& data, const graph::Graph& graph,
                     const std::vector<graph::Sink>& sinks) {
  std::vector<NodeId> roots;
  for (const graph::Sink& sink : sinks) roots.insert(roots.end(), sink.columns.begin(), sink.columns.end());
  if (data.interpolated_share > 0 && differentiates_unfiltered_data(graph, roots)) {
    log::warning(fmt::format("{:.3g} % of the cells are interpolated from a coarser level. There, first "
                             "derivatives are rough, and curvatures and displacement speeds are noise.",
                             100 * data.interpolated_share),
                 "Choose an `input.level` or an `input.region` that the stored cells cover.");
  }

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

  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = data.grid[axis];
    const double added = points.length() / (points.points().back() - points[0]) - 1;
    if (points.is_uniform() || points.has_own_faces() || !(added > 0.05)) continue;
    log::note(
        fmt::format("points are taken as cell centres, so {0} is {1:.0f} % longer than from its first point "
                    "to its last, which moves means and integrals. If those points lie on the boundaries, "
                    "give the faces with `input.grid.{0}`.",
                    axis_names[axis], 100 * added));
  }

  const Index3 shape = data.grid.shape();
  const auto radial = std::find_if(data.names.begin(), data.names.end(), is_radial);
  if (radial != data.names.end() && std::count(shape.begin(), shape.end(), 1) > 0 &&
      !data.n_flow_dimensions) {
    log::warning(
        fmt::format("'{}' suggests that the data is axisymmetric or spherical, but it is taken as planar. "
                    "Volumes, areas, divergences and curvatures then lack their radial terms.",
                    radial->stored),
        fmt::format("Add those terms yourself, as with a `weight` of the radius. `input.dimensions: {}` says "
                    "that planar is meant.",
                    3 - std::count(shape.begin(), shape.end(), 1)));
  }
}

}  // namespace flamebrush::pipeline
