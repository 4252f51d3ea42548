#include <cmath>

#include "analysis/flame_resolution.hpp"
#include "analysis/level_areas.hpp"
#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"

namespace flamebrush::analysis {
namespace {

using graph::Operation;

void run(const Setting& settings, Study& study) {
  const Sampling sampling(settings, study, parse_conditions(settings.at("given"), study, 1, 1));
  if (!study.covers(sampling.filtered())) return;
  const auto binning = sampling.binning();
  if (!binning) return;

  const graph::Algebra algebra(study.graph(), study.setup().derivative_order);
  const Named& field = sampling.conditions()[0].quantity;
  const graph::Value gradient = algebra.grad(field);
  const graph::Value square = algebra.contract(gradient, gradient);
  const graph::Value slope = algebra.pointwise(Operation::sqrt, {square});
  const graph::Value weighted_log = algebra.pointwise(
      Operation::where,
      {slope, algebra.multiply(slope, algebra.pointwise(Operation::log, {slope})), algebra.number(0)});
  const std::vector<graph::NodeId> columns =
      sampling.columns({{{slope}}, {{square}}, {{weighted_log}}}, false);
  const auto* overall = study.survey(columns, statistics::Moments(*binning, 3));
  const auto* moments = study.gather(columns, statistics::Moments(*binning, 3));
  if (overall == nullptr || moments == nullptr) return;
  std::optional<std::vector<double>> areas;
  if (needs_crossings(study, settings, *overall))
    areas = crossed_areas(study, sampling, binning->conditions()[0]);
  if (!study.reports()) return;

  sampling.report_rejected(*moments);
  sampling.report_non_finite("the gradient of " + field.text, moments->n_non_finite(0));
  check_resolution(study, sampling.conditions()[0], *moments, 0);
  const std::string unit = algebra.divide(algebra.number(1), slope).unit();
  const Plot::Column level = sampling.given_columns()[0];
  study.plot({.caption = "Local thickness",
              .x = level,
              .y = {"surface", "thickness", "", Plot::Spacing::automatic},
              .beside = {{"geometric"}, {"volume"}}});
  study.plot({.caption = "Area of the iso-surfaces", .x = level, .y = {"area"}});
  for (std::size_t bin = 0; bin < binning->n_bins(); ++bin) {
    const statistics::Summary by_volume = moments->summary(bin, 0);
    const double mean = by_volume.mean > 0 ? by_volume.mean : NAN;
    const double area =
        areas ? (*areas)[bin] : binned_area(*moments, bin) / static_cast<double>(study.n_snapshots());
    study.add_row(sampling.centres(*binning, bin, "given") +
                  std::vector<Entry>{{"count", by_volume.count},
                                     {"area", area, "m^2"},
                                     {"surface", mean / moments->summary(bin, 1).mean, unit},
                                     {"geometric", std::exp(-moments->summary(bin, 2).mean / mean), unit},
                                     {"volume", 1 / mean, unit}});
  }
}

}  // namespace

AnalysisType thickness_type() {
  return {"thickness",
          "The area of the iso-surfaces in each bin of c, and three measures of the flame's local thickness",
          {"given", "where", "per_snapshot"},
          run,
          false};
}

}  // namespace flamebrush::analysis
