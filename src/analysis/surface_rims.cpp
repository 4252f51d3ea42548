#include "analysis/surface_rims.hpp"

#include <algorithm>
#include <cmath>

#include "core/boxes.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::analysis {
namespace {

constexpr std::size_t share_field = 1;

/// Sets the plane `rim` of a box from the next two, towards which `step` leads.
void extrapolate(View field, const Box& box, int axis, Index rim, Index step, double reach) {
  const Index stride = step * field.strides[axis];
  for_each_cell(box.with(axis, {rim, rim + 1}), [&](Index i, Index j, Index k) {
    double* value = &field(i, j, k);
    const double rise = value[stride] - value[2 * stride];
    *value = value[stride] + (std::isfinite(rise) ? reach * rise : 0);
  });
}

/// The mean over the nearest of these corners of a cube.
double nearest_mean(ConstView field, const std::vector<Index3>& corners, const Index3& point) {
  std::array<double, 4> sums{};
  std::array<int, 4> counts{};
  for (const auto& [i, j, k] : corners) {
    const Index n_steps = std::abs(i - point[0]) + std::abs(j - point[1]) + std::abs(k - point[2]);
    sums[n_steps] += field(i, j, k);
    ++counts[n_steps];
  }
  const auto nearest = std::find_if(counts.begin(), counts.end(), [](int count) { return count > 0; });
  return sums[nearest - counts.begin()] / *nearest;
}

}  // namespace

std::vector<ConstView> Patch::views() {
  std::vector<ConstView> all;
  while (all.size() * box_.n_cells() < memory_.size()) all.emplace_back((*this)[all.size()]);
  return all;
}

RimmedGrid::RimmedGrid(const Grid& grid, bool has_rims) : rimmed_(grid), shape_(grid.shape()) {
  for (int axis = 0; has_rims && axis < 3; ++axis) {
    const Axis& own = grid[axis];
    if (own.is_periodic() || own.size() == 1) continue;
    std::vector<double> points = own.points();
    n_below_[axis] = own.face(0) < points.front() ? 1 : 0;
    n_above_[axis] = own.face(own.size()) > points.back() ? 1 : 0;
    points.insert(points.begin(), n_below_[axis], own.face(0));
    points.insert(points.end(), n_above_[axis], own.face(own.size()));
    rimmed_.axes[axis] = io::stretched_axis(std::move(points));
  }
}

Box RimmedGrid::box_of(const Box& points) const {
  Box box = shift(points, n_below_);
  for (int axis = 0; axis < 3; ++axis) {
    // A last plane on its own has no slope. Its rim goes with the box that ends in that plane.
    if (points[axis].size() == 1) continue;
    if (points[axis].begin == 0) box[axis].begin = 0;
    if (points[axis].end == shape_[axis]) box[axis].end += n_above_[axis];
  }
  return box;
}

void RimmedGrid::fill(const std::vector<Field>& fields, const Box& points, Patch& patch) const {
  for (std::size_t index = 0; index < fields.size(); ++index) {
    const View field = patch[index];
    Box known = shift(points, n_below_);
    const View inner(field.part(known).data, points, field.strides);
    if (fields[index].in_memory()) {
      copy(fields[index].view().part(points), inner);
    } else {
      fields[index].read(inner);
    }
    for (int axis = 0; axis < 3; ++axis) {
      const Axis& x = rimmed_[axis];
      const auto extend = [&](Index rim, Index step) {
        const double reach = (x[rim] - x[rim + step]) / (x[rim + step] - x[rim + 2 * step]);
        extrapolate(field, known, axis, rim, step, index == share_field ? 0 : reach);
      };
      if (field.box[axis].begin < known[axis].begin) extend(0, 1);
      if (field.box[axis].end > known[axis].end) extend(known[axis].end, -1);
      known[axis] = field.box[axis];
    }
  }
}

void cut_beside_solids(const Grid& grid, const std::vector<ConstView>& fields, double level,
                       const std::function<void(io::Surface)>& add) {
  const ConstView share = fields[share_field];
  bool has_solid = false;
  for_each_cell(share.box, [&](Index i, Index j, Index k) { has_solid |= std::isnan(share(i, j, k)); });
  if (!has_solid) return;
  Box firsts = share.box;
  Index3 sides{1, 1, 1};
  for (int axis = 0; axis < 3; ++axis) {
    if (grid[axis].size() == 1) continue;
    sides[axis] = 2;
    --firsts[axis].end;
  }
  std::vector<Index3> fluid;
  for_each_cell(firsts, [&](Index x, Index y, Index z) {
    const Box cube = shift(Box::of_shape(sides), {x, y, z});
    fluid.clear();
    Index n_above = 0;
    bool is_solid = false;
    for_each_cell(cube, [&](Index i, Index j, Index k) {
      if (std::isnan(share(i, j, k))) {
        is_solid |= std::isnan(fields[0](i, j, k));
      } else {
        fluid.push_back({i, j, k});
        n_above += fields[0](i, j, k) >= level ? 1 : 0;
      }
    });
    if (!is_solid || n_above == 0 || n_above == std::ssize(fluid)) return;
    Patch patch(cube, fields.size());
    for (std::size_t field = 0; field < fields.size(); ++field) {
      for_each_cell(cube, [&](Index i, Index j, Index k) {
        const bool counts = field != share_field || !std::isnan(share(i, j, k));
        patch[field](i, j, k) = counts ? nearest_mean(fields[field], fluid, {i, j, k}) : 0;
      });
    }
    const std::vector<ConstView> filled = patch.views();
    add(io::iso_surface(grid, filled[0], level, filled));
  });
}

}  // namespace flamebrush::analysis
