#include "pipeline/width_checks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::pipeline {
namespace {

using physics::FilterWidth;

/// So that rounding does not decide about a width that just meets a limit.
constexpr double nearly = 0.99;

/// The share of the cells for which something holds along any filtered axis.
double share_of_cells(const Grid& grid, const FilterWidth& width,
                      const std::function<bool(const Axis&, Index cell, double width)>& holds) {
  double spared = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const Index n = grid[axis].size();
    if (n == 1 || width.by_axis[axis] == 0) continue;
    Index n_spared = 0;
    for (Index i = 0; i < n; ++i) n_spared += holds(grid[axis], i, width.by_axis[axis]) ? 0 : 1;
    spared *= static_cast<double>(n_spared) / static_cast<double>(n);
  }
  return 1 - spared;
}

bool is_coarse(const Axis& axis, Index cell, double width) {
  return width < nearly * 1.5 * axis.cell_width(cell);
}

/// Beyond half its width, the box has no weight and the Gaussian 4 %.
bool is_mirrored(const Axis& axis, Index cell, double width) {
  return !axis.is_periodic() &&
         std::min(axis[cell] - axis.face(0), axis.face(axis.size()) - axis[cell]) < width / 2;
}

/// Whether mirror images reach most of the cells along one axis.
bool is_mostly_mirrored(const Grid& grid, const FilterWidth& width) {
  for (int axis = 0; axis < 3; ++axis) {
    if (grid[axis].size() > 1 && !grid[axis].is_periodic() &&
        nearly * width.by_axis[axis] > grid[axis].length() / 2)
      return true;
  }
  return false;
}

std::vector<std::string> spanned_axes(const Grid& grid, const FilterWidth& width) {
  std::vector<std::string> names;
  for (int axis = 0; axis < 3; ++axis) {
    if (grid[axis].size() > 1 && width.by_axis[axis] >= nearly * grid[axis].length())
      names.emplace_back(axis_names[axis]);
  }
  return names;
}

}  // namespace

void check_widths(const std::vector<FilterWidth>& widths, const physics::Setup& setup, const Place& place) {
  const Grid& grid = setup.grid;
  const auto is_wide = [](const FilterWidth& width) { return width.metres > 0; };
  if (grid.is_axisymmetric() && std::any_of(widths.begin(), widths.end(), is_wide)) {
    place.fail(
        "axisymmetric data cannot be filtered: a filter within the plane of x and y neither conserves mass "
        "nor commutes with the divergence. Remove `filter`, and what uses bar, tilde or resolved.");
  }
  const auto n_axes =
      std::count_if(grid.axes.begin(), grid.axes.end(), [](const Axis& axis) { return axis.size() > 1; });
  std::vector<std::string> narrow;
  std::vector<std::string> mirrored;
  std::vector<std::string> whole;
  std::vector<std::string> wrapped;
  for (const FilterWidth& width : widths) {
    const auto with_share = [&](double share) {
      return fmt::format("{:.3g} % of the cells at {}", 100 * share, width.label);
    };
    if (const double share = share_of_cells(grid, width, is_coarse); share > 0)
      narrow.push_back(with_share(share));
    const std::vector<std::string> spanned = spanned_axes(grid, width);
    if (n_axes > 0 && std::ssize(spanned) == n_axes) {
      whole.push_back(width.label);
    } else if (is_mostly_mirrored(grid, width) && !setup.filter.margin) {
      mirrored.push_back(with_share(share_of_cells(grid, width, is_mirrored)));
    } else if (!spanned.empty()) {
      wrapped.push_back(fmt::format("{} at {}", join(spanned, " and "), width.label));
    }
  }
  if (!narrow.empty()) {
    log::warning(place,
                 fmt::format("the filter is narrower than 1.5 cells in {}. There, subfilter terms come from "
                             "interpolation, not from the data.",
                             join(narrow)),
                 "Widen it, or keep to the fine cells with `input.region`.");
  }
  if (!mirrored.empty()) {
    log::warning(place,
                 fmt::format("the filter reaches beyond a boundary that is not periodic, and takes a mirror "
                             "image for data, in {}.",
                             join(mirrored)),
                 "Set `input.periodic` if the flow is periodic, or `filter.margin: true`, or narrow it.");
  }
  if (!whole.empty()) {
    log::warning(place,
                 fmt::format("at {}, the filter is as wide as the whole box, so next to nothing is resolved.",
                             join(whole)),
                 "Narrow it, and check its unit and that of the coordinates.");
  }
  if (!wrapped.empty())
    log::note(place, fmt::format("the filter is as wide as the box along {}.", join(wrapped)));
}

}  // namespace flamebrush::pipeline
