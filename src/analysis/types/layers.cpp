#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/flame_resolution.hpp"
#include "analysis/level_areas.hpp"
#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"

namespace flamebrush::analysis {
namespace {

using statistics::Moments;

/// The length [m] over which the plane averages, joined by straight lines, exceed a level.
double length_above(const Moments& planes, const Axis& axis, double level) {
  const auto excess = [&](Index plane) {
    const statistics::Summary summary = planes.summary(plane % axis.size(), 0);
    return (summary.count > 0 ? summary.mean : 0) - level;
  };
  const auto share = [](double a, double b) {
    return a <= 0 && b <= 0 ? 0 : (std::max(a, 0.0) + std::max(b, 0.0)) / (std::abs(a) + std::abs(b));
  };
  const Index last = axis.size() - 1;
  double length = 0;
  for (Index i = 0; i < last; ++i) length += (axis[i + 1] - axis[i]) * share(excess(i), excess(i + 1));
  if (axis.is_periodic()) return length + axis.spacing() * share(excess(last), excess(0));
  if (excess(0) > 0) length += axis[0] - axis.face(0);
  if (excess(last) > 0) length += axis.face(last + 1) - axis[last];
  return length;
}

/// Warns if the plane averages do not show a brush that lies across the axis.
void check_brush(const Study& study, const Named& marker, int axis, double brush, const Moments& planes,
                 double level) {
  const Axis& along = study.grid()[axis];
  const bool has_ends = brush > 0 && brush < (1 - 1e-9) * along.length();
  const bool is_cut = !along.is_periodic() &&
                      (planes.summary(0, 0).mean > level || planes.summary(along.size() - 1, 0).mean > level);
  if (has_ends && !is_cut) return;
  study.warn(fmt::format(
                 "the average of {} exceeds the threshold in {} plane across {}, so `brush` is no thickness.",
                 marker.text,
                 has_ends    ? "an end"
                 : brush > 0 ? "every"
                             : "no",
                 axis_names[axis]),
             "Check that the flame advances along that axis and lies within the box, or change `threshold`.");
}

void add_marker(const Setting& settings, const Named& marker, const Sampling& sampling, int axis,
                double threshold, Study& study) {
  const auto binning = sampling.binning();
  if (!binning) return;
  const auto* conditional = study.survey(sampling.columns({marker}, false), Moments(*binning, 1));
  if (conditional == nullptr) return;
  std::size_t peak_bin = 0;
  double peak = 0;
  for (std::size_t bin = 0; bin < binning->n_bins(); ++bin) {
    if (!(conditional->summary(bin, 0).mean > peak)) continue;
    peak = conditional->summary(bin, 0).mean;
    peak_bin = bin;
  }

  graph::Graph& graph = study.graph();
  const graph::Algebra algebra(graph, study.setup().derivative_order);
  const Named& progress = sampling.conditions()[0].quantity;
  const graph::Value gradient = algebra.grad(progress);
  const graph::Value slope =
      algebra.pointwise(graph::Operation::sqrt, {algebra.contract(gradient, gradient)});
  const graph::NodeId weight = sampling.columns({}, false)[0];
  const graph::NodeId inside =
      graph.pointwise(graph::Operation::less, {graph.constant(threshold * peak), marker.node()});
  const auto* all_slopes = study.survey(sampling.columns({{{slope}}}, false), Moments(*binning, 1));
  const auto* slopes = study.gather(sampling.columns({{{slope}}}, false), Moments(*binning, 1));
  const auto* layer = study.gather({weight, inside}, Moments({}, 1));
  const auto* planes = study.gather(
      {weight, graph.index(axis), marker.node()},
      Moments(statistics::Binning({statistics::Bins::of_indices(study.grid()[axis].size())}), 1));
  if (all_slopes == nullptr || slopes == nullptr || layer == nullptr || planes == nullptr) return;
  const statistics::Bins& bins = binning->conditions()[0];
  double thickness = layer->summary(0, 0).mean * layer->summary(0, 0).weight / binned_area(*slopes, peak_bin);
  if (peak > 0 && needs_crossings(study, settings, *all_slopes)) {
    const auto areas = crossed_areas(study, sampling, bins);
    const auto volume = volume_above(study, sampling, marker.node(), threshold * peak);
    if (!areas || !volume) return;
    thickness = *volume / (*areas)[peak_bin];
  }
  if (!study.reports()) return;

  sampling.report_rejected(*conditional);
  sampling.report_non_finite(marker.text, layer->n_non_finite(0));
  check_resolution(study, sampling.conditions()[0], *slopes, 0);
  if (peak == 0)
    study.warn(marker.text + " is positive in no bin, so it marks no layer.",
               "Change its sign or the marker.");
  const double brush = length_above(*planes, study.grid()[axis], threshold * peak);
  if (peak > 0) check_brush(study, marker, axis, brush, *planes, threshold * peak);
  const auto if_marked = [&](double value) { return peak > 0 ? value : NAN; };
  study.plot({.kind = Plot::Kind::bars,
              .caption = "Thickness of the brush and of the layer",
              .x = {"quantity"},
              .y = {"brush", "thickness"},
              .beside = {{"layer"}}});
  study.add_row({{"quantity", marker.text},
                 {"peak", if_marked(peak), marker.unit()},
                 {"peak_at", if_marked(bins.centre(static_cast<std::int32_t>(peak_bin))), progress.unit()},
                 {"brush", if_marked(brush), "m"},
                 {"layer", if_marked(std::isfinite(thickness) ? thickness : NAN), "m"},
                 {"unit", marker.unit()}});
}

void run(const Setting& settings, Study& study) {
  const auto axis = static_cast<int>(settings.at("along").choice({"x", "y", "z"}));
  if (study.grid()[axis].size() == 1)
    settings["along"].fail("the data has one point along this axis. Choose another.");
  const double threshold = settings["threshold"] ? settings["threshold"].number() : 0.1;
  if (!(threshold > 0 && threshold < 1))
    settings["threshold"].fail("this is a share of the peak. Give one between 0 and 1.");
  const Sampling sampling(settings, study, parse_conditions(settings.at("given"), study, 1, 1));
  for (const Named& marker : study.lower_all(settings.at("of"))) {
    if (study.covers(marker.filtered || sampling.filtered()))
      add_marker(settings, marker, sampling, axis, threshold, study);
  }
}

}  // namespace

AnalysisType layers_type() {
  return {"layers",
          "Brush thickness and mean local thickness of the layers that markers show",
          {"of", "given", "along", "threshold", "where", "per_snapshot"},
          run,
          false};
}

}  // namespace flamebrush::analysis
