// Coordinates, time and averages over a snapshot.
#include "core/log.hpp"
#include "physics/builtins/builtins.hpp"
#include "physics/lost_normals.hpp"

namespace flamebrush::physics {
namespace {

Value average(Frame& frame, std::optional<int> axis) {
  const graph::NodeId weight = frame("cell_volume * fluid_fraction").node();
  graph::Graph& graph = frame.graph();
  if (graph.grid().is_axisymmetric() && frame("f").rank() > 0) {
    log::note(
        "on axisymmetric data, the mean of a vector or tensor is that of its radial, axial and swirling "
        "components.");
  }
  return graph::Algebra::map(frame("f"), [&](graph::NodeId value) {
    const graph::NodeId lost = cells_without_normal(graph, {value});
    return graph.average(axis, graph.pointwise(graph::Operation::where, {lost, graph.constant(0), weight}),
                         value);
  });
}

Value plane_mean(Frame& frame) {
  const graph::NodeId coordinate = frame("along").node();
  for (int axis = 0; axis < 3; ++axis) {
    if (coordinate == frame.graph().coordinate(axis)) return average(frame, axis);
  }
  throw InputError("the second argument must be x, y or z.");
}

}  // namespace

void add_grid_builtins(Builtins& all) {
  for (int axis = 0; axis < 3; ++axis) {
    all[axis_names[axis]] = [axis](Frame& frame) {
      if (frame.setup().derivative_order == 0) {
        throw InputError(
            std::string("the data is a table of samples, which has no coordinate. A stored one is ") +
            axis_names[axis] + "_stored.");
      }
      return scalar(frame.graph().coordinate(axis));
    };
  }
  all["t"] = [](Frame& frame) { return scalar(frame.graph().time()); };
  all["cell_volume"] = [](Frame& frame) { return scalar(frame.graph().cell_volume()); };
  all["level"] = [](Frame& frame) { return scalar(frame.graph().level(frame.setup().level)); };
  all["mean"] = [](Frame& frame) { return average(frame, std::nullopt); };
  all["plane_mean"] = plane_mean;
}

}  // namespace flamebrush::physics
