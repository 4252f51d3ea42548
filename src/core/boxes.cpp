#include "core/boxes.hpp"

namespace flamebrush {

Box coarsened(Box box, const Index3& ratio) {
  for (int axis = 0; axis < 3; ++axis) {
    const auto down = [&](Index index) { return (index - wrap(index, ratio[axis])) / ratio[axis]; };
    box[axis] = {down(box[axis].begin), down(box[axis].end + ratio[axis] - 1)};
  }
  return box;
}

Box refined(Box box, const Index3& ratio) {
  for (int axis = 0; axis < 3; ++axis)
    box[axis] = {box[axis].begin * ratio[axis], box[axis].end * ratio[axis]};
  return box;
}

Box grown(Box box, const Index3& margin) {
  for (int axis = 0; axis < 3; ++axis)
    box[axis] = {box[axis].begin - margin[axis], box[axis].end + margin[axis]};
  return box;
}

Box hull(const Box& a, const Box& b) {
  if (a.empty() || b.empty()) return a.empty() ? b : a;
  return {{hull(a[0], b[0]), hull(a[1], b[1]), hull(a[2], b[2])}};
}

void for_each_image(const Box& box, const Index3& domain,
                    const std::function<void(const Box&, const Box&)>& visit) {
  if (box.empty()) return;
  for_each_cell(coarsened(box, domain), [&](Index i, Index j, Index k) {
    const Box part = intersect(box, refined(one_cell(i, j, k), domain));
    visit(part, shift(part, {-i * domain[0], -j * domain[1], -k * domain[2]}));
  });
}

void remove_cells(std::vector<Box>& boxes, const Box& cells) {
  std::vector<Box> left;
  for (const Box& box : boxes) {
    for (const Box& rest : subtract(box, cells)) left.push_back(rest);
  }
  boxes = std::move(left);
}

BoxIndex::BoxIndex(std::vector<Box> boxes) : boxes_(std::move(boxes)) {
  for (const Box& box : boxes_) {
    for (int axis = 0; axis < 3; ++axis) largest_[axis] = std::max(largest_[axis], box[axis].size());
  }
  for (std::size_t position = 0; position < boxes_.size(); ++position) {
    if (boxes_[position].empty()) continue;
    for_each_cell(coarsened(boxes_[position], largest_), [&](Index i, Index j, Index k) {
      bins_[{i, j, k}].push_back(position);
    });
  }
}

std::vector<std::size_t> BoxIndex::meeting(const Box& box) const {
  std::vector<std::size_t> found;
  if (box.empty()) return found;
  const Box bins = coarsened(box, largest_);
  if (bins.n_cells() > std::ssize(boxes_)) {
    for (std::size_t position = 0; position < boxes_.size(); ++position) {
      if (!intersect(boxes_[position], box).empty()) found.push_back(position);
    }
    return found;
  }
  for_each_cell(bins, [&](Index i, Index j, Index k) {
    const auto bin = bins_.find({i, j, k});
    if (bin == bins_.end()) return;
    for (const std::size_t position : bin->second) {
      // A box lies in several bins, but the corner of its overlap in one.
      const Box overlap = intersect(boxes_[position], box);
      if (!overlap.empty() && corner_of(coarsened(overlap, largest_)) == Index3{i, j, k})
        found.push_back(position);
    }
  });
  std::sort(found.begin(), found.end());
  return found;
}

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
