#include "analysis/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/boxes.hpp"
#include "core/text.hpp"
#include "io/dataset/region.hpp"

namespace flamebrush::analysis {
namespace {

Index nearest_plane(const Setting& position, const Axis& axis) {
  if (to_lower(position.text()) == "middle") return axis.size() / 2;
  const double wanted = position.quantity("m");
  const std::vector<double>& points = axis.points();
  const Index nearest =
      std::min_element(points.begin(), points.end(),
                       [&](double a, double b) { return std::abs(a - wanted) < std::abs(b - wanted); }) -
      points.begin();
  if (std::abs(axis[nearest] - wanted) > axis.cell_width(nearest)) {
    position.fail(fmt::format("this selects no point, since {} runs from {:.6g} to {:.6g} m.", position.key(),
                              axis[0], points.back()));
  }
  return nearest;
}

}  // namespace

bool coarsens_to_filter(const Setting& settings) {
  const Setting& coarsen = settings["coarsen"];
  return coarsen && !parse_number(coarsen.text()) && coarsen.flag();
}

graph::Selection parse_selection(const Setting& settings, const Study& study) {
  const Setting& coarsen = settings["coarsen"];
  if (coarsens_to_filter(settings) && study.n_widths() == 0) {
    coarsen.fail(
        "coarsening to the LES grid needs a filter width. Add `filter`, or give a stride such as `coarsen: "
        "4`.");
  }
  settings["region"].allow_only({"x", "y", "z"});
  settings["slice"].allow_only({"x", "y", "z"});
  graph::Selection selection{study.grid().box()};
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = study.grid()[axis];
    if (const Setting& interval = settings["region"][axis_names[axis]])
      selection.region[axis] = io::read_range(interval, points);
    if (const Setting& position = settings["slice"][axis_names[axis]]) {
      const Index plane = nearest_plane(position, points);
      selection.region[axis] = intersect(selection.region[axis], {plane, plane + 1});
      if (selection.region[axis].empty())
        position.fail("this slice lies outside the region. Move one of them.");
    }
    if (coarsens_to_filter(settings)) {
      const double n_cells = std::round(study.width().by_axis[axis] / points.spacing());
      selection.stride[axis] =
          static_cast<Index>(std::clamp(n_cells, 1.0, static_cast<double>(points.size())));
    } else if (coarsen && parse_number(coarsen.text())) {
      selection.stride[axis] = coarsen.integer(1, 1'000'000);
    }
  }
  return selection;
}

void check_strides(const Study& study, const graph::Selection& selection) {
  constexpr double negligible = 0.01;
  const Grid coarse = selection.grid(study.grid());
  const Grid fine = graph::Selection{selection.region}.grid(study.grid());
  std::vector<std::string> ragged;
  double growth = 1;
  bool loses_period = false;
  Index common = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (coarse[axis].size() == 1) continue;
    common = std::gcd(common, fine[axis].size());
    if (fine[axis].size() % selection.stride[axis] == 0) continue;
    ragged.push_back(fmt::format("{} ({} points, stride {})", axis_names[axis], fine[axis].size(),
                                 selection.stride[axis]));
    growth *= coarse[axis].length() / fine[axis].length();
    loses_period |= fine[axis].is_periodic();
  }
  if (!loses_period && std::abs(growth - 1) < negligible) return;
  std::vector<std::string> strides;
  for (Index stride = 2; stride < common; ++stride) {
    if (common % stride == 0) strides.push_back(std::to_string(stride));
  }
  study.warn(fmt::format("`coarsen` does not tile {}, so the written box has {:.3g} times the volume{}, and "
                         "integrals over it are off.",
                         join(ragged), growth, loses_period ? " and is not periodic there" : ""),
             strides.empty()
                 ? "No stride tiles every axis. Cut each to a multiple of its stride with `region`."
                 : fmt::format("Give `coarsen` a stride that tiles every axis: {}.", join(strides)));
}

}  // namespace flamebrush::analysis
