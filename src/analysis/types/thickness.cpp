#include <cmath>

#include "analysis/flame_resolution.hpp"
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
  const auto* moments = study.gather(sampling.columns({{{slope}}, {{square}}, {{weighted_log}}}, false),
                                     statistics::Moments(*binning, 3));
  if (moments == nullptr || !study.reports()) return;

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
    const double area = by_volume.count > 0
                            ? by_volume.mean * by_volume.weight / static_cast<double>(study.n_snapshots()) /
                                  binning->conditions()[0].width(static_cast<std::int32_t>(bin))
                            : 0;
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
