#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "core/hash.hpp"
#include "core/text.hpp"
#include "physics/frame.hpp"
#include "statistics/principal_components.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;

enum class Scaling { none, standard, pareto, vast, range, level, max };

/// What divides a centred variable, or 0 if it is to be left out.
double scale_of(Scaling scaling, double mean, double deviation, const statistics::Summary& extremes) {
  if (!(deviation > 1e-13 * std::abs(mean))) return 0;
  switch (scaling) {
    case Scaling::none:
      return 1;
    case Scaling::standard:
      return deviation;
    case Scaling::pareto:
      return std::sqrt(deviation);
    case Scaling::range:
      return extremes.max - extremes.min;
    case Scaling::max:
      return std::max(std::abs(extremes.min), std::abs(extremes.max));
    default:
      if (std::abs(mean) <= 1e-13 * deviation) return 0;
      return scaling == Scaling::level ? std::abs(mean) : deviation * deviation / std::abs(mean);
  }
}

/// The analysis of one bin.
struct Basis {
  statistics::Scatter scatter;
  std::vector<double> scales;
  statistics::PrincipalComponents components;
};

std::vector<Basis> bases_of(const statistics::Covariance& covariance, const statistics::Moments* extremes,
                            Scaling scaling) {
  std::vector<Basis> bases;
  for (std::size_t bin = 0; bin < covariance.binning().n_bins(); ++bin) {
    const statistics::Scatter scatter = covariance.scatter(bin);
    std::vector<double> scales;
    for (std::size_t i = 0; i < covariance.n_variables(); ++i) {
      scales.push_back(scale_of(scaling, scatter.mean(i), std::sqrt(scatter.product(i, i) / scatter.weight()),
                                extremes != nullptr ? extremes->summary(bin, i) : statistics::Summary{}));
    }
    bases.push_back({scatter, scales, {scatter, scales}});
  }
  return bases;
}

void add_rows(const Study& study, const std::vector<Named>& variables, const Basis& basis,
              const std::vector<Entry>& given) {
  const auto& [eigenvalues, loadings] = basis.components;
  const double total = std::accumulate(eigenvalues.begin(), eigenvalues.end(), 0.0);
  std::vector<double> recovered(variables.size());
  // Every bin has a row for each variable, so that an empty or degenerate one keeps its place.
  for (std::size_t m = 0;
       m < (given.empty() ? std::max<std::size_t>(eigenvalues.size(), 1) : variables.size()); ++m) {
    const bool exists = m < eigenvalues.size();
    const double eigenvalue = exists ? eigenvalues[m] : NAN;
    const double rest =
        exists ? std::accumulate(&eigenvalues[m] + 1, &eigenvalues.back() + 1, 0.0) / total : NAN;
    const std::vector<Entry> component{{"component", static_cast<std::int64_t>(m + 1)}};
    study.add_row(component +
                  std::vector<Entry>{{"eigenvalue", eigenvalue},
                                     {"explained", eigenvalue / total, "1"},
                                     {"cumulative", 1 - rest, "1"},
                                     {"residual", std::sqrt(rest), "1"},
                                     {"count", basis.scatter.count()}} +
                  given);
    for (std::size_t i = 0; i < variables.size(); ++i) {
      const double scale = basis.scales[i] != 0 ? basis.scales[i] : NAN;
      const double loading = exists ? loadings[m][i] : NAN;
      recovered[i] += eigenvalue * loading * loading * scale * scale;
      study.add_row(
          component +
              std::vector<Entry>{
                  {"quantity", variables[i].text},
                  {"loading", loading, "1"},
                  {"r2", recovered[i] * basis.scatter.weight() / basis.scatter.product(i, i), "1"},
                  {"centre", basis.scatter.count() > 0 ? basis.scatter.mean(i) : NAN, variables[i].unit()},
                  {"scale", scale}} +
              given,
          "loadings");
    }
  }
}

void report(const Study& study, const Sampling& sampling, const statistics::Covariance& covariance,
            const std::vector<Named>& variables, const std::vector<Basis>& bases) {
  sampling.report_rejected(covariance);
  std::int64_t n_non_finite = 0;
  std::vector<std::size_t> n_dropped(variables.size());
  for (std::size_t bin = 0; bin < bases.size(); ++bin) {
    add_rows(study, variables, bases[bin], sampling.centres(covariance.binning(), bin, "given"));
    n_non_finite += bases[bin].scatter.n_non_finite();
    for (std::size_t i = 0; i < variables.size(); ++i)
      n_dropped[i] += bases[bin].scales[i] == 0 && bases[bin].scatter.count() > 0 ? 1 : 0;
  }
  sampling.report_non_finite("a variable", n_non_finite);
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (n_dropped[i] == 0) continue;
    study.warn(
        fmt::format("{} is left out{}, since it is constant or its scale divides by a mean of 0.",
                    variables[i].text, bases.size() > 1 ? fmt::format(" of {} bins", n_dropped[i]) : ""),
        "Take it out of `of`, or choose another scaling.");
  }
}

/// Inputs: 1, the conditions and the variables. Outputs: the scores in each cell's own bin, or else NaN.
graph::nodes::Kernel projection(const statistics::Binning& binning, const std::vector<Basis>& bases,
                                bool centred) {
  // By bin: the centres, and then each component's coefficients.
  const std::size_t n = bases[0].scales.size();
  auto table = std::make_shared<std::vector<double>>();
  for (const Basis& basis : bases) {
    for (std::size_t i = 0; i < n; ++i) table->push_back(centred ? basis.scatter.mean(i) : 0);
    for (const std::vector<double>& loadings : basis.components.loadings) {
      for (std::size_t i = 0; i < n; ++i)
        table->push_back(basis.scales[i] != 0 ? loadings[i] / basis.scales[i] : 0);
    }
    table->resize(table->size() + n * (n - basis.components.loadings.size()), NAN);
  }
  const auto run = [binning, table, n](std::size_t size, const double* const* in, double* const* out) {
    thread_local std::vector<std::int32_t> bins;
    statistics::Rejected rejected;
    binning.locate({size, in}, bins, rejected);
    const double* const* values = in + 1 + binning.conditions().size();
    for (std::size_t m = 0; m < n; ++m) {
      for (std::size_t cell = 0; out[m] != nullptr && cell < size; ++cell) {
        const double* centres = &(*table)[std::max(bins[cell], 0) * n * (n + 1)];
        double score = bins[cell] < 0 ? NAN : 0;
        for (std::size_t i = 0; i < n; ++i)
          score += centres[(m + 1) * n + i] * (values[i][cell] - centres[i]);
        out[m][cell] = score;
      }
    }
  };
  return {"principal components", fmt::format("{}{:x}", binning.signature(), stable_hash(*table)), n, run,
          false};
}

/// Gives later analyses the names <stem>_1, <stem>_2, ...; they are pending while there is no kernel.
void provide(const Study& study, const std::string& stem, const Sampling& sampling,
             const std::vector<Named>& values, const Place& place,
             const std::optional<graph::nodes::Kernel>& kernel) {
  std::vector<graph::Expression> inputs{graph::parse_expression("1", place)};
  for (const Condition& condition : sampling.conditions())
    inputs.push_back(graph::parse_expression(condition.quantity.text, place));
  for (const Named& value : values) inputs.push_back(graph::parse_expression(value.text, place));

  for (std::size_t m = 0; m < values.size(); ++m) {
    std::string name = fmt::format("{}_{}", stem, m + 1);
    if (const double width = study.width().metres; width > 0) {
      // Each width has a basis of its own.
      const auto at_width = [name](double metres) {
        return fmt::format("{} at a width of {} m", name, metres);
      };
      study.quantities().provide(name, [at_width](physics::Frame& frame) {
        return frame.of_user({graph::Expression::Kind::name, at_width(frame.width().metres)});
      });
      name = at_width(width);
    }
    study.quantities().provide(name, [inputs, kernel, m](physics::Frame& frame) {
      std::vector<NodeId> nodes;
      for (const graph::Expression& input : inputs) nodes.push_back(frame.of_user(input).node());
      return graph::Value{{kernel ? frame.graph().kernel(*kernel, nodes, m) : frame.graph().pending()}};
    });
  }
}

void run(const Setting& settings, Study& study) {
  const std::vector<Named> variables = study.lower_all(settings.at("of"));
  const auto sources = settings["sources"] ? study.lower_all(settings["sources"]) : std::vector<Named>{};
  if (!sources.empty() && sources.size() != variables.size()) {
    settings["sources"].fail(
        fmt::format("there are {} sources for {} variables. Give each one, in the order of `of`.",
                    sources.size(), variables.size()));
  }
  const Scaling scaling = settings["scaling"]
                              ? static_cast<Scaling>(settings["scaling"].choice(
                                    {"none", "auto", "pareto", "vast", "range", "level", "max"}))
                              : Scaling::standard;
  const Sampling sampling(settings, study, parse_conditions(settings["given"], study, 0, 3));
  const bool filtered = std::any_of(variables.begin(), variables.end(),
                                    [](const Named& variable) { return variable.filtered; });
  if (!study.covers(filtered || sampling.filtered())) return;

  study.plot({.caption = "Variance that the components explain",
              .x = {"component"},
              .y = {"explained", "share of the variance"},
              .by = sampling.given_columns(),
              .beside = {{"cumulative"}}});
  Plot loadings{.kind = Plot::Kind::bars,
                .part = "loadings",
                .caption = "Loadings of the first components",
                .only = {"component", {"1", "2", "3"}},
                .x = {"quantity"},
                .y = {"loading"},
                .by = sampling.given_columns()};
  loadings.by.insert(loadings.by.begin(), {"component"});
  study.plot(std::move(loadings));

  std::optional<graph::nodes::Kernel> scores;
  std::optional<graph::nodes::Kernel> projected_sources;
  if (const auto binning = sampling.binning()) {
    const std::vector<NodeId> columns = sampling.columns(variables, filtered);
    const statistics::Covariance no_covariance(*binning, variables.size());
    const bool needs_extremes = scaling == Scaling::range || scaling == Scaling::max;
    const statistics::Moments no_extremes(*binning, variables.size());
    const auto* overall = study.survey(columns, no_covariance);
    const auto* overall_extremes = needs_extremes ? study.survey(columns, no_extremes) : nullptr;
    if (overall != nullptr && (!needs_extremes || overall_extremes != nullptr)) {
      const std::vector<Basis> bases = bases_of(*overall, overall_extremes, scaling);
      scores = projection(*binning, bases, true);
      projected_sources = projection(*binning, bases, false);
    }
    if (const auto* covariance = study.reports() ? study.gather(columns, no_covariance) : nullptr) {
      report(study, sampling, *covariance, variables,
             bases_of(*covariance, needs_extremes ? study.gather(columns, no_extremes) : nullptr, scaling));
    }
  }
  provide(study, study.name(), sampling, variables, settings.at("of").place(), scores);
  provide(study, study.name() + "_source", sampling, sources, settings["sources"].place(), projected_sources);
}

}  // namespace

AnalysisType pca_type() {
  return {"pca",
          "Principal components, overall or by bin, whose scores later analyses can use",
          {"of", "scaling", "given", "sources"},
          run};
}

}  // namespace flamebrush::analysis
