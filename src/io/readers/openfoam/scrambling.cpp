#include "io/readers/openfoam/scrambling.hpp"

#include <cmath>
#include <random>

namespace flamebrush::io::openfoam {
namespace {

/// Sums of first and second differences.
struct Roughness {
  double first = 0;
  double second = 0;
  Index count = 0;

  void add(double before, double here, double after) {
    first += std::abs(here - before) + std::abs(after - here);
    second += std::abs(after - 2 * here + before);
    ++count;
  }
  double mean(double sum) const { return sum / static_cast<double>(count); }
};

}  // namespace

bool seems_scrambled(const FieldValues& values, const CellMap& cells) {
  constexpr int n_samples = 2000;
  constexpr Index least_samples = 100;
  const CellMap::Block& part = cells.first_loose_rank();
  const Range own = cells.cells_of(part.rank);
  const auto value = [&](Index cell) { return values.at(part.rank, cell - own.begin); };
  const auto cell_at = [&](Index3 at, int axis, Index step) -> Index {
    at[axis] += step;
    if (at[axis] < part.box[axis].begin || at[axis] >= part.box[axis].end) return -1;
    const std::optional<Label> cell = cells.loose_cell(at[0], at[1], at[2]);
    return cell && *cell >= own.begin && *cell < own.end ? Index{*cell} : -1;
  };
  Roughness in_file;
  std::vector<Roughness> on_grid(3);
  std::minstd_rand next;  // NOLINT: the sample must be the same in every run.
  for (int sample = 0; sample < n_samples; ++sample) {
    Index3 at{};
    for (int axis = 0; axis < 3; ++axis)
      at[axis] = part.box[axis].begin + static_cast<Index>(next()) % part.box[axis].size();
    const Index cell = cell_at(at, 0, 0);
    if (cell <= own.begin || cell + 1 == own.end) continue;
    const double here = value(cell);
    in_file.add(value(cell - 1), here, value(cell + 1));
    for (int axis = 0; axis < 3; ++axis) {
      const Index before = cell_at(at, axis, -1);
      const Index after = cell_at(at, axis, 1);
      if (before >= 0 && after >= 0) on_grid[axis].add(value(before), here, value(after));
    }
  }
  // A front that lies along the numbering's diagonals is smoother in the file too, but it does not jump.
  std::erase_if(on_grid, [](const Roughness& axis) { return axis.count < least_samples; });
  return !on_grid.empty() && std::all_of(on_grid.begin(), on_grid.end(), [&](const Roughness& axis) {
    return axis.mean(axis.first) > 2 * in_file.mean(in_file.first) && axis.second > 0.5 * axis.first;
  });
}

}  // namespace flamebrush::io::openfoam
