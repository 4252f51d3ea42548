#include "checks/cells.hpp"

#include <algorithm>
#include <numeric>

namespace flamebrush::checks {
namespace {

constexpr Index n_spread = 8192;
constexpr Index n_groups = 48;
constexpr Index min_line_points = 12;

/// A low-discrepancy sequence: steps of 0.819, 0.671 and 0.550 of the axes, in exact arithmetic.
Index3 spread_cell(Index number, const Index3& shape) {
  constexpr std::array<std::uint32_t, 3> steps{3518319155, 2882110345, 2360945575};
  Index3 cell{};
  for (int axis = 0; axis < 3; ++axis) {
    const std::uint32_t share = (1U << 31) + steps[axis] * static_cast<std::uint32_t>(number);
    cell[axis] = static_cast<Index>(static_cast<double>(share) * 0x1p-32 * static_cast<double>(shape[axis]));
  }
  return cell;
}

}  // namespace

Cells::Pair Cells::add_pair(Index3 cell, int axis, Index first, Index second) {
  for (const Index index : {first, second}) {
    cell[axis] = index;
    indices_.push_back(cell);
  }
  return {static_cast<Number>(size() - 2), static_cast<Number>(size() - 1)};
}

void Cells::add_star(const Index3& centre, const Cross& cross, const Index3& shape) {
  for (int axis = 0; axis < 3; ++axis) {
    if (shape[axis] >= 5 && (centre[axis] < 2 || centre[axis] + 2 >= shape[axis])) return;
  }
  const auto middle = static_cast<Number>(size());
  indices_.push_back(centre);
  Star& star = stars_.emplace_back();
  for (int axis = 0; axis < 3; ++axis) {
    if (shape[axis] < 5) continue;
    const Pair tips = add_pair(centre, axis, centre[axis] - 2, centre[axis] + 2);
    star[axis] = {tips[0], cross[axis][0], middle, cross[axis][1], tips[1]};
  }
}

Cells::Cells(const Grid& grid) {
  const Index3 shape = grid.shape();
  for (Index group = 0; group < n_groups; ++group) {
    const Index3 cell = spread_cell(group, shape);
    Index3 centre = cell;
    for (int axis = 0; axis < 3; ++axis) {
      if (shape[axis] >= 3) centre[axis] = std::clamp<Index>(cell[axis], 1, shape[axis] - 2);
    }
    Cross& cross = crosses_.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      const Index n = shape[axis];
      if (n >= 3) cross[axis] = add_pair(centre, axis, centre[axis] - 1, centre[axis] + 1);
      if (n < min_line_points) continue;
      const auto pair_at = [&](Index first) { return add_pair(cell, axis, first, first + 1); };
      const Index place = cell[axis] % (n / 2);
      lines_[axis].push_back(
          {pair_at(0), pair_at(n - 2), pair_at(place), pair_at(place + n / 4 + place % (n / 4))});
    }
    add_star(centre, cross, shape);
  }
  first_spread_ = static_cast<Number>(size());
  for (Index i = 0; i < std::min(n_spread, grid.n_cells()); ++i) {
    indices_.push_back(grid.n_cells() > n_spread
                           ? spread_cell(i, shape)
                           : Index3{i / (shape[1] * shape[2]), i / shape[2] % shape[1], i % shape[2]});
  }

  // A counting sort, since this runs before even the quickest study.
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<Number> starts(shape[axis] + 1);
    for (const Index3& cell : indices_) ++starts[cell[axis] + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    sorted_[axis].resize(size());
    for (Number number = 0; number < size(); ++number)
      sorted_[axis][starts[indices_[number][axis]]++] = number;
  }
}

std::span<const Cells::Number> Cells::near(const Box& box) const {
  std::span<const Number> fewest = sorted_[0];
  for (int axis = 0; axis < 3; ++axis) {
    const auto first_at = [&](Index index) {
      return std::partition_point(sorted_[axis].begin(), sorted_[axis].end(),
                                  [&](Number number) { return indices_[number][axis] < index; });
    };
    const std::span<const Number> slab(first_at(box[axis].begin),
                                       first_at(box[axis].begin + box[axis].size()));
    if (slab.size() < fewest.size()) fewest = slab;
  }
  return fewest;
}

}  // namespace flamebrush::checks
