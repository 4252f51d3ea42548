#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/cross_section.hpp"
#include "analysis/flame_resolution.hpp"
#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"

namespace flamebrush::analysis {
namespace {

/// The axis on which the flame advances; none if `area` is given instead.
std::optional<int> axis_of(const Setting& settings, const Grid& grid) {
  if (static_cast<bool>(settings["area"]) == static_cast<bool>(settings["along"]))
    settings.fail(
        "give either `along`, the axis on which the flame advances, or `area`, that of the flat flame.");
  if (settings["area"]) {
    if (settings["area"].quantity("m^2") <= 0)
      settings["area"].fail("an area must be above zero. Correct it.");
    return std::nullopt;
  }
  const auto axis = static_cast<int>(settings["along"].choice({"x", "y", "z"}));
  if (grid[axis].size() == 1)
    settings["along"].fail("the data has one point along this axis. Choose another.");
  if (axis == 0 && grid.is_axisymmetric()) {
    settings["along"].fail(
        "x is the radius of axisymmetric data, so there is no one cross-section across it. Choose y, or give "
        "`area` instead.");
  }
  return axis;
}

/// Warns if the flame is not one that fills the cross-section once.
void check_section(const Study& study, int axis, double area_ratio, bool is_selective) {
  // A `where` may cut off the flame's tails on purpose.
  const double clearly_under_one = is_selective ? 0.9 : 0.975;
  if (study.grid()[axis].is_periodic()) {
    study.warn(
        fmt::format("{} is periodic, so no single flame advances along it, and its cross-section is not the "
                    "area of the flat flame.",
                    axis_names[axis]),
        "Choose another axis, or give `area` instead of `along`: twice the cross-section for two flames.");
  } else if (area_ratio < clearly_under_one) {
    study.warn(
        fmt::format("the area ratio is under that of a flat flame, so the flame does not fill the section "
                    "across {}, or c does not rise by 1 within the samples.",
                    axis_names[axis]),
        "Check `along`, `where` and the ends of `progress`, mark any walls, or give `area` instead of "
        "`along`.");
  }
}

/// Warns if c ends along the axis as it began, as it does across two flames. Only a large area can hide them,
/// so only that is worth the further pass.
void check_single_flame(Study& study, const Sampling& sampling, int axis, double flat_area,
                        double area_ratio) {
  if (study.grid()[axis].is_periodic() || !(area_ratio > 1.8) || study.graph().is_as_first_release()) return;
  const Named slope = study.lower_internal(fmt::format("grad(c)_{}", axis_names[axis]), {});
  const auto* moments = study.gather(sampling.columns({slope}, false), statistics::Moments({}, 1));
  if (moments == nullptr) return;
  const statistics::Summary found = moments->summary(0, 0);
  if (std::abs(found.mean) * found.weight > 0.3 * flat_area * static_cast<double>(study.n_snapshots()))
    return;
  study.warn(fmt::format("c is alike at both ends of {}, so no single flame advances along it, and the speed "
                         "is that of all fronts together.",
                         axis_names[axis]),
             "Choose one flame with `where`, or give `area` instead of `along`: twice the cross-section for "
             "two flames.");
}

/// Warns if the front passes through the first or the last plane of the samples, so that the integrals miss a
/// part of it. Wrinkles can hide that from the area ratio.
void check_ends(Study& study, const Sampling& sampling, int axis, const Named& surface) {
  // Of the steepest slope, which a tanh exceeds for 0.04 < c < 0.96, and of the fullest plane's area.
  constexpr double least_slope = 0.15;
  constexpr double least_area = 0.05;
  const Axis& along = study.grid()[axis];
  if (along.is_periodic() || study.graph().is_as_first_release()) return;
  const graph::NodeId weight = sampling.columns({}, false)[0];
  const auto* planes =
      study.gather({weight, study.graph().index(axis), surface.node()},
                   statistics::Moments(statistics::Binning({statistics::Bins::of_indices(along.size())}), 1));
  if (planes == nullptr) return;
  const auto area = [&](Index plane) {
    const statistics::Summary found = planes->summary(plane, 0);
    return found.mean * found.weight / along.cell_width(plane);
  };
  double steepest = 0;
  double fullest = 0;
  std::vector<Index> sampled;
  for (Index plane = 0; plane < along.size(); ++plane) {
    if (planes->summary(plane, 0).count == 0) continue;
    sampled.push_back(plane);
    steepest = std::max(steepest, planes->summary(plane, 0).max);
    fullest = std::max(fullest, area(plane));
  }
  // A condition on the fields ends the samples within the flame on purpose.
  const bool ends_by_place = study.graph().variables({weight}).empty() && !sampled.empty();
  for (const Index end :
       {ends_by_place ? sampled.front() : 0, ends_by_place ? sampled.back() : along.size() - 1}) {
    if (!(planes->summary(end, 0).max > least_slope * steepest && area(end) > least_area * fullest)) continue;
    return study.warn(
        fmt::format("the flame crosses the plane {} = {:.4g} m, where the samples end, so the speed and the "
                    "area lack what lies beyond.",
                    axis_names[axis], along[end]),
        "Widen `region` or `where` to hold the whole brush, or leave out the snapshots in which it reaches "
        "that end.");
  }
}

/// Lean hydrogen reaches an I_0 of about 10. A slip of units gives 100 or 1000, or their inverse.
void check_stretch_factor(const Study& study, double factor) {
  if (factor == 0 || !std::isfinite(factor) || (factor > 0.1 && factor < 20)) return;
  study.warn(
      fmt::format("I_0 is {}, which no steadily burning flame has.", factor < 0   ? "negative"
                                                                     : factor < 1 ? "under 0.1"
                                                                                  : "over 20"),
      "Unless the flame is igniting or going out, check the units of S_L, rho_u, the rates and the grid.");
}

void run(const Setting& settings, Study& study) {
  const std::optional<int> axis = axis_of(settings, study.grid());
  const Sampling sampling(settings, study);
  std::vector<Named> densities;
  bool filtered = sampling.filtered();
  for (const char* formula : {"omega_c / rho_u", "G", "omega_c / (rho_u * S_L)"}) {
    densities.push_back(study.lower_internal(formula, settings.place()));
    filtered = filtered || densities.back().filtered;
  }
  if (!study.covers(filtered)) return;
  const auto* moments =
      study.gather(sampling.columns(densities, false), statistics::Moments({}, densities.size()));
  const std::optional<double> flat_area =
      axis ? cross_section(study, sampling, *axis, densities[1], moments != nullptr)
           : settings["area"].quantity("m^2");
  if (moments == nullptr || !flat_area) return;

  sampling.report_rejected(*moments);
  sampling.report_non_finite("omega_c", moments->n_non_finite(0));
  sampling.report_non_finite("G", moments->n_non_finite(1));
  check_resolution(study, 1 / moments->summary(0, 1).max);
  const auto per_area = [&](std::size_t column) {
    const statistics::Summary summary = moments->summary(0, column);
    return summary.mean * summary.weight / static_cast<double>(study.n_snapshots()) / *flat_area;
  };
  if (axis) check_section(study, *axis, per_area(1), static_cast<bool>(settings["where"]));
  check_stretch_factor(study, per_area(2) / per_area(1));
  if (axis) check_single_flame(study, sampling, *axis, *flat_area, per_area(1));
  if (axis) check_ends(study, sampling, *axis, densities[1]);
  study.plot(
      {.caption = "Consumption speed", .x = {"width"}, .y = {"consumption_speed", "consumption speed"}});
  study.plot({.caption = "Area ratio and stretch factor",
              .x = {"width"},
              .y = {"area_ratio", "ratio"},
              .beside = {{"I_0"}}});
  study.add_row({{"consumption_speed", per_area(0), "m/s"},
                 {"area_ratio", per_area(1), "1"},
                 {"I_0", per_area(2) / per_area(1), "1"}});
}

}  // namespace

AnalysisType burning_rate_type() {
  return {"burning_rate",
          "Consumption speed, area ratio and stretch factor I_0; in time with `per_snapshot`",
          {"along", "area", "where", "per_snapshot"},
          run,
          false};
}

}  // namespace flamebrush::analysis
