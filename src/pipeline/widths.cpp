// The widths under `filter`.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "pipeline/pipeline_file.hpp"
#include "pipeline/width_checks.hpp"

namespace flamebrush::pipeline {
namespace {

using physics::FilterWidth;

/// The same number of cells along each axis, so that Delta is the geometric mean of the axes' widths.
FilterWidth in_cells(double n_cells, const Grid& grid) {
  FilterWidth width;
  std::vector<double> spacings;
  for (int axis = 0; axis < 3; ++axis) {
    if (grid[axis].size() == 1) continue;
    if (!grid[axis].is_uniform()) {
      log::note(fmt::format("{} is stretched, so widths in cells count its smallest spacing, {:.6g} m.",
                            axis_names[axis], grid[axis].spacing()));
    }
    spacings.push_back(grid[axis].spacing());
    width.by_axis[axis] = n_cells * spacings.back();
  }
  if (spacings.empty()) return width;
  double ratio = 1;
  for (const double spacing : spacings) ratio *= spacing / spacings[0];
  width.metres = n_cells * spacings[0] * std::pow(ratio, 1 / static_cast<double>(spacings.size()));
  const auto [finest, coarsest] = std::minmax_element(spacings.begin(), spacings.end());
  if (*coarsest > 1.01 * *finest)
    log::note(
        "the cells are not cubes, so a width in cells differs between the axes; Delta is the geometric "
        "mean.");
  return width;
}

double in_metres(const Setting& setting, double number, std::string_view unit,
                 physics::Quantities& quantities) {
  if (unit.empty()) {
    const auto& axes = quantities.setup().grid.axes;
    if (std::all_of(axes.begin(), axes.end(),
                    [&](const Axis& axis) { return axis.size() == 1 || number > axis.length(); })) {
      setting.fail(fmt::format(
          "a width of {0} m is larger than the domain. Give its unit: {0} cells, or {0} m if that is meant.",
          number));
    }
    if (number > 0) log::note("a filter width without a unit is taken in metres.");
    return number;
  }
  const std::vector<std::string> names = quantities.known_names();
  if (graph::dimension_of(unit) == graph::dimension_of("m")) {
    // As an expression, it is checked against the pipeline's own names.
    if (graph::is_identifier(unit)) quantities.lower(physics::expression_of(setting), std::nullopt);
    return setting.quantity("m");
  }
  if (std::find(names.begin(), names.end(), unit) == names.end()) {
    std::vector<std::string> choices{"cells", "mm", "delta_th"};
    setting.fail(fmt::format("'{}' is no length.{} Write a width like 8 cells, 0.5 mm or 2 delta_th.", unit,
                             did_you_mean(unit, choices)));
  }
  const physics::Quantity length =
      quantities.lower(graph::parse_expression(unit, setting.place()), std::nullopt);
  const auto value = length.rank() == 0 ? quantities.graph().constant_value(length.node()) : std::nullopt;
  if (!value) setting.fail(fmt::format("{} is a field, but a width needs a constant length.", unit));
  if (graph::units_clash(length, {{}, graph::dimension_of("m")}))
    setting.fail(fmt::format("{} is in {}, but a width needs a constant length.", unit, length.unit()));
  return number * *value;
}

}  // namespace

std::vector<FilterWidth> parse_widths(const Setting& pipeline, physics::Quantities& quantities) {
  if (!pipeline["filter"]) return {};
  std::vector<FilterWidth> widths;
  for (const Setting& setting : pipeline["filter"].at("widths").items()) {
    const std::string& text = setting.text();
    const auto [number, unit] = at_place(setting.place(), [&] { return split_number(text); });
    FilterWidth width;
    if (const std::string word = to_lower(unit); word == "cells" || word == "cell") {
      width = in_cells(number, quantities.setup().grid);
    } else {
      width.metres = in_metres(setting, number, unit, quantities);
      width.by_axis.fill(width.metres);
    }
    if (!(number >= 0 && width.metres >= 0) || std::isinf(width.metres))
      setting.fail("a width must be finite and not negative.");
    // YAML reads [0,5 mm] as the two widths 0 and 5 mm.
    if (!widths.empty() && parse_number(widths.back().label) && !unit.empty()) {
      setting.fail(
          fmt::format("the width '{}' before this one has no unit. Give it one; if the comma is a decimal "
                      "mark, use a point.",
                      widths.back().label));
    }
    width.label = trim(text);
    for (const FilterWidth& earlier : widths) {
      if (earlier.by_axis == width.by_axis)
        setting.fail(fmt::format("this is the same width as {}. Remove one.", earlier.label));
    }
    widths.push_back(width);
  }
  check_widths(widths, quantities.setup(), pipeline["filter"]["widths"].place());
  return widths;
}

}  // namespace flamebrush::pipeline
