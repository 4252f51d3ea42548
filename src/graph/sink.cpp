#include "graph/sink.hpp"

#include "core/boxes.hpp"
#include "core/geometry.hpp"

namespace flamebrush::graph {

Grid Selection::grid(const Grid& whole) const {
  const Axis x = whole[0].subset(region[0], stride[0]);
  return {{x, whole[1].subset(region[1], stride[1]), whole[2].subset(region[2], stride[2])},
          geometry_of_part(whole.geometry, x)};
}

Box Selection::select(const Box& cells) const {
  Box selected;
  for (int axis = 0; axis < 3; ++axis) {
    const auto n_before = [&](Index index) {
      return divide_up(std::clamp(index, region[axis].begin, region[axis].end) - region[axis].begin,
                       stride[axis]);
    };
    selected[axis] = {n_before(cells[axis].begin), n_before(cells[axis].end)};
  }
  return selected;
}

}  // namespace flamebrush::graph
