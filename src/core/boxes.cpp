#include "core/boxes.hpp"

namespace flamebrush {

Tiling::Tiling(const Box& box, const Index3& piece_shape) : box_(box), piece_shape_(piece_shape) {
  if (box.empty()) return;
  for (int axis = 0; axis < 3; ++axis) counts_[axis] = divide_up(box[axis].size(), piece_shape[axis]);
}

Tiling Tiling::of_at_most(const Box& box, Index max_cells, const Index3& grain) {
  if (box.empty()) return {box, {1, 1, 1}};
  const Index3 whole = box.shape();
  Index3 shape{};
  for (int axis = 0; axis < 3; ++axis) shape[axis] = std::clamp<Index>(grain[axis], 1, whole[axis]);
  const auto room_along = [&](int axis) {
    return max_cells / (shape[(axis + 1) % 3] * shape[(axis + 2) % 3]);
  };
  for (int axis = 0; axis < 3; ++axis) shape[axis] = std::clamp<Index>(room_along(axis), 1, shape[axis]);
  for (int axis = 2; axis >= 0; --axis) {
    const Index room = room_along(axis);
    shape[axis] = room >= whole[axis] ? whole[axis] : std::max<Index>(room / shape[axis], 1) * shape[axis];
  }
  return {box, shape};
}

Box Tiling::operator[](Index piece) const {
  Box box;
  for (int axis = 2; axis >= 0; --axis) {
    const Index begin = box_[axis].begin + piece % counts_[axis] * piece_shape_[axis];
    box[axis] = {begin, std::min(begin + piece_shape_[axis], box_[axis].end)};
    piece /= counts_[axis];
  }
  return box;
}

std::vector<Box> subtract(const Box& outer, const Box& inner) {
  if (outer.empty()) return {};
  const Box core = intersect(outer, inner);
  if (core.empty()) return {outer};
  std::vector<Box> pieces;
  Box rest = outer;
  for (int axis = 0; axis < 3; ++axis) {
    for (const Range side :
         {Range{rest[axis].begin, core[axis].begin}, Range{core[axis].end, rest[axis].end}}) {
      if (!side.empty()) pieces.push_back(rest.with(axis, side));
    }
    rest[axis] = core[axis];
  }
  return pieces;
}

}  // namespace flamebrush
