#include "analysis/slices.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "core/boxes.hpp"
#include "figure/scales.hpp"

namespace flamebrush::analysis {
namespace {

constexpr std::size_t max_fields = 12;
constexpr double max_pixels_in_all = 500'000;
constexpr double max_pixels = 200'000;
constexpr double max_side = 1000;

std::array<double, 2> edges(const Axis& axis) { return {axis.face(0), axis.face(axis.size())}; }

/// The cell under the centre of each of `n_pixels` equal pixels.
std::vector<Index> cells_under(const Axis& axis, double n_pixels) {
  std::vector<Index> cells(static_cast<std::size_t>(std::max(n_pixels, 1.0)));
  Index cell = 0;
  for (std::size_t pixel = 0; pixel < cells.size(); ++pixel) {
    const double share = (static_cast<double>(pixel) + 0.5) / static_cast<double>(cells.size());
    const double centre = edges(axis)[0] + share * axis.length();
    while (cell + 1 < axis.size() && axis.face(cell + 1) < centre) ++cell;
    cells[pixel] = cell;
  }
  return cells;
}

}  // namespace

Slices::Slices(const Grid& grid, std::size_t n_fields)
    : grid_(grid), n_fields_(std::min(n_fields, max_fields)) {
  std::stable_sort(axes_.begin(), axes_.end(), [&](int a, int b) { return grid[a].size() > grid[b].size(); });
  if (grid[axes_[1]].size() > 1 && axes_[0] > axes_[1]) std::swap(axes_[0], axes_[1]);
  std::array<double, 2> sides{};
  for (const int i : {0, 1}) {
    const Axis& axis = grid[axes_[i]];
    sides[i] = std::min(std::round(axis.length() / axis.spacing()), max_side);
  }
  const double allowed = std::min(max_pixels, max_pixels_in_all / static_cast<double>(n_fields_));
  const double shrink = std::min(1.0, std::sqrt(allowed / (sides[0] * sides[1])));
  for (const int i : {0, 1}) cells_[i] = cells_under(grid[axes_[i]], sides[i] * shrink);
}

std::string Slices::signature() const {
  return fmt::format("slices {} {} {}", n_fields_, cells_[0].size(), cells_[1].size());
}

void Slices::merge(std::span<const double> other) {
  if (!other.empty()) state_.assign(other.begin(), other.end());
}

void Slices::paint(const Grid& grid, const std::vector<Field>& fields, const Box& cells,
                   const ConstView* owned) {
  // The pixels along one side of the picture that fall in those cells, each with its cell.
  const auto within = [&](int axis, const std::vector<Index>& own_cells) {
    std::vector<std::pair<std::size_t, Index>> found;
    for (std::size_t pixel = 0; pixel < own_cells.size(); ++pixel) {
      const Index cell = std::clamp<Index>(cell_holding(grid[axis], grid_[axis][own_cells[pixel]]), 0,
                                           grid[axis].size() - 1);
      if (cells[axis].begin <= cell && cell < cells[axis].end) found.emplace_back(pixel, cell);
    }
    return found;
  };
  const auto planes = within(axes_[2], {grid_[axes_[2]].size() / 2});
  if (planes.empty()) return;
  painted_.resize(n_fields_ * n_pixels());
  const auto columns = within(axes_[0], cells_[0]);
  Index3 at{};
  at[axes_[2]] = planes[0].second;
  for (const auto& [row, up] : within(axes_[1], cells_[1])) {
    for (const auto& [column, across] : columns) {
      at[axes_[0]] = across;
      at[axes_[1]] = up;
      if (owned != nullptr && (*owned)(at[0], at[1], at[2]) == 0) continue;
      for (std::size_t index = 0; index < n_fields_; ++index) {
        double value = 0;
        if (fields[index].in_memory()) {
          value = fields[index].view()(at[0], at[1], at[2]);
        } else {
          fields[index].read({&value, one_cell(at[0], at[1], at[2])});
        }
        painted_[index * n_pixels() + row * cells_[0].size() + column] = static_cast<float>(value);
      }
    }
  }
}

void Slices::finish(const Communicator& comm, double time) {
  std::vector<float> pixels = std::exchange(painted_, {});
  pixels.resize(n_fields_ * n_pixels());
  for (std::size_t index = 0; index < n_fields_; ++index) {
    float* first = &pixels[index * n_pixels()];
    std::vector<double> plane(first, first + n_pixels());
    comm.sum(plane);
    std::transform(plane.begin(), plane.end(), first, [](double value) { return static_cast<float>(value); });
  }
  if (!comm.is_root()) return;
  state_.assign(max_state_size(), 0);
  state_[0] = time;
  std::memcpy(&state_[1], pixels.data(), pixels.size() * sizeof(float));
}

void Slices::show(const Study& study, const std::vector<Variable>& variables) const {
  if (state_.empty() || !study.reports() || cells_[0].size() < 2) return;
  std::vector<float> pixels(n_fields_ * n_pixels());
  std::memcpy(pixels.data(), &state_[1], pixels.size() * sizeof(float));
  const bool is_line = cells_[1].size() == 1;
  std::string where;
  for (int i = is_line ? 1 : 2; i < 3; ++i) {
    const Axis& axis = grid_[axes_[i]];
    if (study.grid()[axes_[i]].size() > 1)
      where +=
          fmt::format(", {} = {}", axis_names[axes_[i]], figure::format_quantity(axis[axis.size() / 2], "m"));
  }
  if (!std::isnan(state_[0])) where += ", t = " + figure::format_quantity(state_[0], "s");
  const std::string width = study.width().label;
  if (!width.empty()) where += ", Δ = " + width;

  for (std::size_t index = 0; index < n_fields_; ++index) {
    const Variable& variable = variables[index];
    const std::vector<double> values(&pixels[index * n_pixels()], &pixels[index * n_pixels()] + n_pixels());
    figure::Figure figure{variable.name + " " + width, variable.name + where};
    figure.x = {axis_names[axes_[0]], "m", false, edges(grid_[axes_[0]])};
    (is_line ? figure.y : figure.colour) = {variable.name, variable.unit};
    if (is_line) {
      figure.curves.push_back({.y = values});
      for (const Index cell : cells_[0]) figure.curves[0].x.push_back(grid_[axes_[0]][cell]);
    } else {
      figure.y = {axis_names[axes_[1]], "m", false, edges(grid_[axes_[1]])};
      figure.image = {cells_[0].size(), values, true};
    }
    study.show(std::move(figure));
  }
}

}  // namespace flamebrush::analysis
