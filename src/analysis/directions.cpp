#include "analysis/directions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/muted_notes.hpp"
#include "statistics/moments.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;

/// A velocity whose range is below this share of the largest component's is rounding.
constexpr double rounding = 1e-9;

/// 0 where neither the data nor `define` gives it.
NodeId velocity_along(const Study& study, int axis) {
  const physics::Setup& setup = study.setup();
  const std::string name = fmt::format("u_{}", axis_names[axis]);
  if (setup.definitions.all().contains("u") || setup.definitions.all().contains(name)) {
    const log::MutedNotes muted;
    return study.lower_internal(name, {}).node();
  }
  const bool is_stored = std::any_of(setup.variables.begin(), setup.variables.end(),
                                     [&](const Variable& variable) { return variable.name == name; });
  return is_stored ? study.graph().read(name) : study.graph().constant(0);
}

}  // namespace

std::string flat_axes(const Grid& grid) {
  std::string names;
  for (int axis = 0; axis < 3; ++axis) {
    if (grid[axis].size() == 1) names += axis_names[axis];
  }
  return names;
}

std::optional<std::array<bool, 3>> moving_axes(Study& study) {
  std::array<bool, 3> moves{};
  bool may_move_across = false;
  for (int axis = 0; axis < 3; ++axis) {
    moves[axis] = study.grid()[axis].size() > 1;
    may_move_across |= !moves[axis] && !study.graph().constant_value(velocity_along(study, axis));
  }
  if (!may_move_across) return moves;
  if (study.graph().forgoes(graph::Correction::still_axes)) {
    for (int axis = 0; axis < 3; ++axis)
      moves[axis] |= !study.graph().constant_value(velocity_along(study, axis));
    return moves;
  }

  std::vector<NodeId> columns{study.lower_internal("fluid_fraction", {}).node()};
  for (int axis = 0; axis < 3; ++axis) columns.push_back(velocity_along(study, axis));
  const auto* velocity = study.survey(columns, statistics::Moments({}, 3));
  if (velocity == nullptr) return std::nullopt;
  std::array<double, 3> ranges{};
  for (int axis = 0; axis < 3; ++axis) {
    const statistics::Summary found = velocity->summary(0, axis);
    if (found.count > 0) ranges[axis] = found.max - found.min;
  }
  const double largest = *std::max_element(ranges.begin(), ranges.end());
  for (int axis = 0; axis < 3; ++axis) moves[axis] |= ranges[axis] > rounding * largest;
  return moves;
}

std::optional<bool> is_cut(Study& study) {
  const auto n_axes = static_cast<int>(3 - flat_axes(study.grid()).size());
  const bool has_rings = study.grid().is_axisymmetric();  // They hold all that happens along z.
  if (has_rings && n_axes == 2) return false;
  if (const std::optional<int> stated = study.setup().n_flow_dimensions) return *stated > n_axes;
  const auto moves = moving_axes(study);
  if (!moves) return std::nullopt;
  if (has_rings) return (*moves)[1];
  return std::count(moves->begin(), moves->end(), true) > n_axes;
}

void warn_of_cut(Study& study) {
  if (!study.graph().lacks_derivatives() || is_cut(study) != true) return;
  const std::size_t n_axes = 3 - flat_axes(study.grid()).size();
  study.warn(fmt::format("the data is {}{}, so curvatures, strain, dissipation, budgets and scores lack the "
                         "derivatives across it.",
                         n_axes == 2 ? "a plane of a 3D flow" : "a line through a larger flow",
                         study.setup().n_flow_dimensions ? "" : " (it has a velocity across it)"),
             fmt::format("Use the whole flow. If nothing varies across the data, set `input.dimensions: {}`.",
                         n_axes));
}

std::vector<std::size_t> components_in_cut(const Study& study, const graph::Value& value) {
  const graph::Graph& graph = study.graph();
  const std::string flat = flat_axes(study.grid());
  if (value.rank() == 1 && flat.size() == 1) {
    // In a curl, the velocity across the plane enters only the components within it.
    const auto across = static_cast<std::size_t>(flat[0] - 'x');
    const NodeId velocity = velocity_along(study, static_cast<int>(across));
    const auto is_of_the_plane = [&](std::size_t axis) {
      const std::vector<NodeId> sources = graph.ancestry({value.components[axis]});
      return !graph.constant_value(value.components[axis]) &&
             (graph.constant_value(velocity) ||
              !std::binary_search(sources.begin(), sources.end(), velocity));
    };
    if (is_of_the_plane(across) && !is_of_the_plane((across + 1) % 3) && !is_of_the_plane((across + 2) % 3))
      return {across};
  }
  std::vector<std::size_t> within;
  for (std::size_t i = 0; i < value.components.size(); ++i) {
    if (value.suffix(i).find_first_of(flat) == std::string::npos) within.push_back(i);
  }
  return within;
}

}  // namespace flamebrush::analysis
