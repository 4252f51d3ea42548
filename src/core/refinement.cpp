#include "core/refinement.hpp"

#include <limits>

#include <algorithm>
#include <cmath>

#include "core/boxes.hpp"

namespace flamebrush {

Box Refinement::region_on(int level) const { return coarsened(region, levels[level].span); }

Range Refinement::study_cells(int level, int axis, Index cell) const {
  const Index span = levels[level].span[axis];
  return shift(intersect(Range{cell * span, (cell + 1) * span}, region[axis]), -region[axis].begin);
}

Index3 Refinement::ratio(int coarse, int fine) const {
  Index3 counts{};
  for (int axis = 0; axis < 3; ++axis) counts[axis] = levels[coarse].span[axis] / levels[fine].span[axis];
  return counts;
}

double Refinement::stored_share(int level, const Box& cells) const {
  if (level >= std::ssize(first)) return 0;
  const Box wanted = coarsened(shift(cells, corner_of(region)), levels[level].span);
  Index n_stored = 0;
  for (const Box& block : first[level].stored) n_stored += intersect(block, wanted).n_cells();
  return static_cast<double>(n_stored) / static_cast<double>(wanted.n_cells());
}

int Refinement::covering_level(const Box& cells) const {
  int level = finest();
  while (level > 0 && stored_share(level, cells) < 1) --level;
  return level;
}

Index RefinedSnapshot::n_stored_cells() const {
  Index count = 0;
  for (const LevelBlocks& level : blocks) {
    for (const Box& block : level.stored) count += block.n_cells();
  }
  return count;
}

Index cell_holding(const Axis& axis, double position) {
  constexpr double round_off = 1e-7;
  if (axis.size() == 1) return 0;
  if (axis.is_uniform())
    return static_cast<Index>(std::floor((position - axis[0]) / axis.spacing() + 0.5 + round_off));
  const std::vector<double>& points = axis.points();
  const Index cell = std::upper_bound(points.begin() + 1, points.end() - 1, position) - points.begin();
  return position + round_off * axis.cell_width(cell) < axis.face(cell) ? cell - 1 : cell;
}

Grid coarsened(const Grid& grid, const Index3& span) {
  Grid coarse = grid;
  for (int direction = 0; direction < 3; ++direction) {
    const Axis& axis = grid[direction];
    const Index step = span[direction];
    if (step == 1) continue;
    if (axis.is_uniform()) {
      const double spacing = axis.spacing() * static_cast<double>(step);
      coarse.axes[direction] =
          Axis::uniform(axis.size() / step, axis.face(0) + spacing / 2, spacing, axis.is_periodic());
      continue;
    }
    std::vector<double> faces{axis.face(0)};
    std::vector<double> centres;
    for (Index face = step; face <= axis.size(); face += step) {
      centres.push_back((faces.back() + axis.face(face)) / 2);
      faces.push_back(axis.face(face));
    }
    coarse.axes[direction] =
        Axis::from_points(centres, false, -std::numeric_limits<double>::infinity()).with_faces(faces);
  }
  return coarse;
}

}  // namespace flamebrush
