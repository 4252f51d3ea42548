// N stochastic fields are at best N independent draws from the subfilter distribution, by mass. The mean
// square error of their mean rate is then known exactly: that of infinitely many, plus the rate's variance
// over N.
#include <fmt/core.h>

#include <cmath>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"

namespace flamebrush::analysis {
namespace {

void run(const Setting& settings, Study& study) {
  const Setting& rate = settings.at("rate");
  const Named exact =
      study.lower_scalar(settings.at("exact").text(), settings["exact"].place(), "the exact value");
  if (study.lower_scalar(rate.text(), rate.place(), "a rate").filtered)
    rate.fail("this is the rate per mass of one field, before filtering. Write it without filters.");
  const Named mean = study.lower(fmt::format("bar(rho * ({}))", rate.text()), rate.place());
  const Named squares = study.lower(fmt::format("bar(rho) * bar(rho * ({})^2)", rate.text()), rate.place());
  if (mean.dimension && exact.dimension && mean.dimension != exact.dimension) {
    rate.fail(fmt::format(
        "rho times this is in {}, but the exact value in {}. Give a rate per mass, such as omega_H2O / rho.",
        mean.unit(), exact.unit()));
  }
  std::vector<std::int64_t> counts;
  for (const Setting& count : settings["fields"].items()) counts.push_back(count.integer(1, 1'000'000'000));
  if (counts.empty()) counts = {1, 2, 4, 8, 16, 32, 64};
  const Sampling sampling(settings, study);
  if (!study.covers(true)) return;

  graph::Graph& graph = study.graph();
  const graph::NodeId error = graph.subtract(mean.node(), exact.node());
  std::vector<graph::NodeId> columns = sampling.columns({}, true);
  columns.insert(columns.end(), {graph.multiply(error, error), graph.multiply(exact.node(), exact.node()),
                                 graph.subtract(squares.node(), graph.multiply(mean.node(), mean.node()))});
  const auto* moments = study.gather(columns, statistics::Moments({}, 3));
  if (moments == nullptr || !study.reports()) return;
  sampling.report_rejected(*moments);
  sampling.report_non_finite(fmt::format("{} or {}", exact.text, rate.text()), moments->n_non_finite(0));
  const double bias = std::sqrt(moments->summary(0, 0).mean);
  study.plot({.caption = "Expected error of " + exact.text,
              .x = {"fields", "stochastic fields", "1", Plot::Spacing::logarithmic},
              .y = {"rmse"}});
  for (const std::int64_t count : counts) {
    const double noise = std::sqrt(std::max(moments->summary(0, 2).mean, 0.0) / static_cast<double>(count));
    study.add_row({{"fields", count},
                   {"rmse", std::hypot(bias, noise), exact.unit()},
                   {"relative", std::hypot(bias, noise) / std::sqrt(moments->summary(0, 1).mean), "1"},
                   {"bias", bias, exact.unit()},
                   {"noise", noise, exact.unit()}});
  }
}

}  // namespace

AnalysisType stochastic_fields_type() {
  return {"stochastic_fields",
          "The expected error of a filtered rate against the number of stochastic fields",
          {"exact", "rate", "fields"},
          run};
}

}  // namespace flamebrush::analysis
