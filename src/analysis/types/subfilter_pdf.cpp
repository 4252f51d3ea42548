// The filter is its own adjoint: the sum of w tilde(f) over the cells equals that of V rho f bar(w / (V
// bar(rho))). So one filtered field for each window of the mean serves for every bin of the PDF.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "physics/clipping.hpp"
#include "statistics/beta_distribution.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using graph::Operation;

/// What is summed in each bin of the variable: each cell's part in the window's PDF, times these.
enum Sum { mass, first_moment, second_moment, clipped_mass, n_sums };

struct Window {
  double centre;
  const statistics::Moments* sums = nullptr;
  const statistics::Histogram* cells = nullptr;
};

Window gather_window(Study& study, const Sampling& sampling, const Named& variable, const Place& place,
                     double centre, double half_width, const statistics::Bins& bins) {
  graph::Graph& graph = study.graph();
  const auto internal = [&](const char* formula) { return study.lower_internal(formula, place).node(); };
  const auto bar = [&](NodeId field) {
    return graph.filter({study.setup().filter.kernel, study.width().by_axis}, field);
  };
  const NodeId mean =
      graph.divide(bar(graph.multiply(internal("rho"), variable.node())), internal("bar(rho)"));
  const NodeId offset = graph.subtract(mean, graph.constant(centre));
  const NodeId inside = graph.pointwise(
      Operation::less_equal, {graph.pointwise(Operation::abs, {offset}), graph.constant(half_width)});
  const NodeId weight =
      graph.pointwise(Operation::where, {inside, sampling.columns({}, true)[0], graph.constant(0)});
  const NodeId part = bar(graph.divide(weight, internal("cell_volume * bar(rho)")));

  const NodeId value = physics::limit(graph, variable.node(), graph.constant(0), graph.constant(1));
  const NodeId deviation = graph.subtract(value, graph.constant(centre));
  const NodeId first = graph.multiply(part, deviation);
  return {centre,
          study.gather({internal("cell_volume * rho"), value, part, first, graph.multiply(first, deviation),
                        graph.multiply(part, physics::clipped_cells(graph, {{value}}))},
                       statistics::Moments(statistics::Binning({bins}), n_sums)),
          study.gather({weight}, statistics::Histogram({}))};
}

/// The part of the divergence that comes from scatter between neighbouring bins. Scatter of the variance s^2
/// adds s^2 / (2 P) in each bin, and has second differences of the variance 6 s^2. A true peak is no scatter,
/// so the bins at the ends, and the three worst, do not count.
double divergence_of_scatter(const std::vector<double>& exact, const std::vector<double>& presumed) {
  std::vector<double> parts;
  for (std::size_t bin = 2; bin + 2 < exact.size(); ++bin) {
    double difference = 0;
    double level = 0;
    for (const std::size_t near : {bin - 1, bin, bin + 1}) {
      difference += (near == bin ? -2 : 1) * (exact[near] - presumed[near]);
      level += (exact[near] + presumed[near]) / 6;
    }
    if (level > 0) parts.push_back(difference * difference / (12 * level));
  }
  std::sort(parts.begin(), parts.end());
  return parts.size() > 3 ? std::accumulate(parts.begin(), parts.end() - 3, 0.0) : 0;
}

void report(const Study& study, const Sampling& sampling, const Window& window,
            const statistics::Bins& bins) {
  if (window.cells->is_empty() && window.cells->rejected().bad_weight == 0) {
    study.warn(fmt::format("no cell has a mean near {}, so its results are empty.", window.centre),
               "Raise `within`, and check `of` and `where`.");
  } else {
    sampling.report_rejected(*window.cells);
  }
  sampling.report_non_finite("the filtered window", window.sums->n_non_finite(mass));
  const auto sum_in = [&](std::int32_t bin, Sum sum) {
    const statistics::Summary summary = window.sums->summary(bin, sum);
    return summary.count > 0 ? summary.mean * summary.weight : 0;
  };
  std::array<double, n_sums> totals{};
  double positive = 0;
  for (std::int32_t bin = 0; bin < bins.count; ++bin) {
    for (const Sum sum : {mass, first_moment, second_moment, clipped_mass}) totals[sum] += sum_in(bin, sum);
    positive += std::max(sum_in(bin, mass), 0.0);
  }
  const double shift = totals[first_moment] / totals[mass];
  const double mean = window.centre + shift;
  const double variance = totals[second_moment] / totals[mass] - shift * shift;
  std::optional<statistics::BetaDistribution> beta;
  if (variance > 1e-14 && variance < mean * (1 - mean) * (1 - 1e-12)) beta.emplace(mean, variance);

  double divergence = beta ? 0 : NAN;
  std::vector<double> exact_bins;
  std::vector<double> presumed_bins;
  for (std::int32_t bin = 0; bin < bins.count; ++bin) {
    const double exact = std::max(sum_in(bin, mass), 0.0) / positive;
    const double presumed = beta ? beta->probability(bins.edge(bin), bins.edge(bin + 1)) : NAN;
    exact_bins.push_back(exact);
    presumed_bins.push_back(presumed);
    if (exact > 0)
      divergence += exact * std::log(exact / std::max(presumed, std::numeric_limits<double>::min()));
    study.add_row({{"at", window.centre, "1"},
                   {"value", bins.centre(bin), "1"},
                   {"pdf", exact / bins.width(bin), "1"},
                   {"beta", presumed / bins.width(bin), "1"}},
                  "pdf");
  }
  if (const double scatter = divergence_of_scatter(exact_bins, presumed_bins);
      scatter > std::max(0.1 * divergence, 3e-3)) {
    study.warn(
        fmt::format("too few cells fill the bins, so the PDF at {} is spiky. That makes at least {:.2g} of "
                    "its divergence of {:.2g}.",
                    window.centre, std::min(scatter, divergence), divergence),
        "Use fewer `bins`, a wider `within` or more snapshots, or interpolate onto a finer grid.");
  }
  study.add_row({{"at", window.centre, "1"},
                 {"divergence", divergence, "1"},
                 {"mean", mean, "1"},
                 {"variance", variance, "1"},
                 {"count", window.cells->count(0)},
                 {"clipped", (totals[clipped_mass] + positive - totals[mass]) / totals[mass], "1"}});
}

void run(const Setting& settings, Study& study) {
  const Place& place = settings["of"] ? settings["of"].place() : settings.place();
  const Named variable = study.lower_scalar(settings["of"] ? settings["of"].text() : "c", place, "`of`");
  study.lower_internal("bar(rho)", place);
  const Sampling sampling(settings, study);
  const statistics::Bins bins{
      0, 1, static_cast<std::int32_t>(settings["bins"] ? settings["bins"].integer(2, 100'000) : 50)};
  const double half_width = settings["within"] ? settings["within"].number() : 0.01;
  if (half_width <= 0)
    settings["within"].fail("`within` is the half-width of a window of the mean. Make it positive.");
  if (settings.at("at").items().empty())
    settings.at("at").fail("this list is empty. Give a mean, such as 0.5.");

  const Plot::Column mean{"at", "tilde(" + variable.text + ")"};
  study.plot({.caption = "Divergence of the beta distribution from the exact one",
              .x = mean,
              .y = {"divergence", "", "", Plot::Spacing::from_zero}});
  study.plot({.part = "pdf",
              .caption = "Subfilter PDF",
              .x = {"value", variable.text},
              .y = {"beta", "PDF"},
              .by = {mean},
              .beside = {{"pdf", "exact"}}});

  for (const Setting& at : settings.at("at").items()) {
    if (!(at.number() > 0 && at.number() < 1))
      at.fail("a mean must lie between 0 and 1. Scale `of` to that range if it has another.");
    if (!study.covers(true)) continue;
    const Window window = gather_window(study, sampling, variable, place, at.number(), half_width, bins);
    if (window.sums != nullptr && window.cells != nullptr && study.reports())
      report(study, sampling, window, bins);
  }
}

}  // namespace

AnalysisType subfilter_pdf_type() {
  return {"subfilter_pdf",
          "The exact Favre PDF under the filter, and its divergence from the beta distribution",
          {"of", "at", "within", "bins"},
          run};
}

}  // namespace flamebrush::analysis
