#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/models.hpp"
#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "core/text.hpp"
#include "statistics/local_regression.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using graph::Operation;
using statistics::HeldOutError;
using statistics::max_regressors;

constexpr std::int32_t n_folds = 4;
constexpr std::int32_t bins_not_given = 0;
/// For each parameter, by their number.
constexpr std::array<std::int32_t, max_regressors> default_bins{64, 32, 16, 8};

/// The fold of each cell. Blocks that share a face belong to different folds.
NodeId fold_of_cells(const Study& study, Index n_blocks) {
  graph::Graph& graph = study.graph();
  NodeId sum = graph.constant(0);
  for (int axis = 0; axis < 3; ++axis) {
    const Index size = study.grid()[axis].size();
    std::vector<double> blocks;
    for (Index i = 0, block = 0; i < size; block = ++i * std::min(n_blocks, size) / size)
      blocks.push_back(static_cast<double>(block));
    sum = graph.add(sum, graph.profile(axis, std::move(blocks)));
  }
  const NodeId laps = graph.pointwise(Operation::floor, {graph.multiply(sum, graph.constant(1.0 / n_folds))});
  return graph.subtract(sum, graph.multiply(laps, graph.constant(n_folds)));
}

std::vector<Condition> with_default_bins(std::vector<Condition> parameters) {
  for (Condition& parameter : parameters) {
    if (parameter.bins.count == bins_not_given) parameter.bins.count = default_bins[parameters.size() - 1];
  }
  return parameters;
}

double mean_square(const HeldOutError::Part& part) { return part.squared_error / part.samples.weight(); }

/// The estimate of the target from one set of parameters.
class Trial {
 public:
  Trial(const Setting& settings, Study& study, const Named& target, const std::vector<Condition>& parameters,
        NodeId fold)
      : study_(study), sampling_(settings, study, with_default_bins(parameters)), target_(target) {
    const auto binning = sampling_.binning();
    if (!binning) return;
    std::vector<statistics::Bins> bins = binning->conditions();
    std::vector<NodeId> columns = sampling_.columns({}, target.filtered);
    columns.push_back(fold);
    for (const Condition& parameter : parameters) {
      const NodeId value = parameter.quantity.node();
      columns.push_back(parameter.bins.logarithmic ? study.graph().pointwise(Operation::log, {value})
                                                   : value);
    }
    columns.push_back(target.node());
    bins.push_back(statistics::Bins::of_indices(n_folds));
    const statistics::Covariance empty(statistics::Binning(bins), parameters.size() + 1);
    overall_ = study.survey(columns, empty);
    reported_ = study.gather(columns, empty);
  }

  bool gathered() const { return overall_ != nullptr && reported_ != nullptr; }
  const Sampling& sampling() const { return sampling_; }
  const statistics::Binning& binning() const { return reported_->binning(); }
  /// Over the snapshots that the rows stand for.
  HeldOutError error() const { return statistics::held_out_error(*reported_); }
  /// Over all snapshots, so that every table follows the same selection.
  double overall_error() const { return mean_square(statistics::held_out_error(*overall_).total); }

  void add_row(const HeldOutError::Part& total, const std::string& added, std::int64_t rank) const {
    const std::size_t n = sampling_.conditions().size();
    std::vector<std::string> names;
    for (const Condition& parameter : sampling_.conditions()) names.push_back(parameter.quantity.text);
    sampling_.report_rejected(*reported_);
    sampling_.report_non_finite(target_.text, total.samples.n_non_finite());
    if (total.samples.count() > 0 && std::isnan(total.squared_error))
      study_.warn("all samples lie in one fold, so none can be held out.", "Raise `blocks`.");
    study_.add_row({{"parameters", join(names, "; ")},
                    {"irreducible", mean_square(total), squared_unit()},
                    {"unexplained", total.squared_error / total.samples.product(n, n), "1"},
                    {"rank", rank},
                    {"n_parameters", static_cast<std::int64_t>(n)},
                    {"added", added},
                    {"count", total.samples.count()}});
  }

  std::string squared_unit() const {
    return target_.dimension ? (*target_.dimension * *target_.dimension).to_string() : "";
  }

 private:
  const Study& study_;
  Sampling sampling_;
  const Named& target_;
  const statistics::Covariance* overall_ = nullptr;
  const statistics::Covariance* reported_ = nullptr;
};

/// Adds a mean squared error, by the bins of the first parameter, to the table `conditional`.
void add_curve(const Study& study, const Trial& trial, const HeldOutError& error, const std::string& kind,
               const std::string& model, const std::function<double(std::size_t)>& squared_error_in) {
  const std::size_t target = trial.sampling().conditions().size();
  const statistics::Bins& bins = trial.binning().conditions()[0];
  double peak = 0;
  for (const auto& part : error.by_first_bin) peak = std::max(peak, std::abs(part.samples.mean(target)));
  for (std::int32_t bin = 0; bin < bins.count; ++bin) {
    const statistics::Scatter& samples = error.by_first_bin[bin].samples;
    const double mean = samples.count() > 0 ? samples.mean(target) : NAN;
    const double squared = squared_error_in(bin);
    const double pdf = samples.weight() / error.total.samples.weight() / bins.width(bin);
    study.add_row({{"error", kind},
                   {"model", model},
                   {"given_1", bins.centre(bin), trial.sampling().conditions()[0].quantity.unit()},
                   {"count", samples.count()},
                   {"target", mean},
                   {"squared", squared, trial.squared_unit()},
                   {"absolute", squared / (peak * peak), "1"},
                   {"relative", squared / (mean * mean), "1"},
                   {"density", squared / (peak * peak) * pdf}},
                  "conditional");
  }
}

/// The irreducible error of the given parameters, and what each model's form adds to it.
void report_given(Study& study, const Trial& trial, const Named& target, const std::vector<Model>& models) {
  std::vector<Named> squares;
  for (const Model& model : models) {
    const NodeId difference = study.graph().subtract(target.node(), model.value.node());
    squares.push_back({{{{study.graph().multiply(difference, difference)}}}});
  }
  const auto binning = trial.sampling().binning();
  if (!binning) return;
  // The other parameters only bound the samples.
  std::vector<statistics::Bins> bins = binning->conditions();
  for (std::size_t i = 1; i < bins.size(); ++i) bins[i].count = 1;
  const auto* moments = models.empty()
                            ? nullptr
                            : study.gather(trial.sampling().columns(squares, target.filtered),
                                           statistics::Moments(statistics::Binning(bins), models.size()));
  if (!trial.gathered() || !study.reports()) return;

  const HeldOutError error = trial.error();
  const auto irreducible = [&](std::size_t bin) { return mean_square(error.by_first_bin[bin]); };
  trial.add_row(error.total, "", 1);
  add_curve(study, trial, error, "irreducible", "", irreducible);
  study.plot({.part = "conditional",
              .caption = "Mean squared error of " + target.text,
              .only = {"error", {"total"}},
              .x = trial.sampling().given_columns()[0],
              .y = {"absolute", "squared error / peak²"},
              .by = {{"model"}},
              .reference = {"error", {"irreducible"}}});
  if (models.empty())
    study.plot({.part = "conditional",
                .caption = "Irreducible error of " + target.text,
                .x = trial.sampling().given_columns()[0],
                .y = {"absolute", "squared error / peak²"}});
  for (std::size_t index = 0; moments != nullptr && index < models.size(); ++index) {
    const std::string& name = models[index].name;
    const auto total_in = [&](std::size_t bin) { return moments->summary(bin, index).mean; };
    trial.sampling().report_non_finite(fmt::format("{} or the model {}", target.text, name),
                                       moments->n_non_finite(index));
    add_curve(study, trial, error, "total", name, total_in);
    add_curve(study, trial, error, "functional", name,
              [&](std::size_t bin) { return total_in(bin) - irreducible(bin); });
    double sum = 0;
    double weight = 0;
    for (std::size_t bin = 0; bin < error.by_first_bin.size(); ++bin) {
      const statistics::Summary summary = moments->summary(bin, index);
      sum += summary.count > 0 ? summary.mean * summary.weight : 0;
      weight += summary.weight;
    }
    const std::string unit = trial.squared_unit();
    study.add_row({{"model", name},
                   {"total", sum / weight, unit},
                   {"irreducible", mean_square(error.total), unit},
                   {"functional", sum / weight - mean_square(error.total), unit}},
                  "models");
  }
}

void report_ranking(const std::vector<Trial>& trials) {
  std::vector<HeldOutError::Part> totals;
  for (const Trial& trial : trials) totals.push_back(trial.error().total);
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const auto n_better = std::count_if(totals.begin(), totals.end(), [&](const HeldOutError::Part& other) {
      return ranks_before(mean_square(other), mean_square(totals[i]));
    });
    trials[i].add_row(totals[i], trials[i].sampling().conditions().back().quantity.text, 1 + n_better);
  }
}

void run(const Setting& settings, Study& study) {
  Named target = study.lower_scalar(settings.at("of").text(), settings.at("of").place(), "the target");
  std::vector<Condition> chosen =
      parse_conditions(settings["given"], study, 0, max_regressors, bins_not_given);
  std::vector<Condition> candidates = parse_conditions(settings["candidates"], study, 0, 100, bins_not_given);
  const auto models =
      settings["models"] ? parse_models(settings["models"], target, study) : std::vector<Model>{};
  const std::size_t most =
      settings["max_parameters"] ? settings["max_parameters"].integer(1, max_regressors) : max_regressors;
  if (chosen.empty() && (candidates.empty() || !models.empty()))
    settings.fail(
        "name the parameters under `given`. A ranking alone needs only `candidates`, and no `models`.");
  if (!candidates.empty() && chosen.size() >= most)
    settings["candidates"].fail(
        fmt::format("`given` leaves no room for a candidate among {} parameters. Shorten it.", most));
  const NodeId fold = fold_of_cells(study, settings["blocks"] ? settings["blocks"].integer(2, 1'000'000) : 4);

  for (const auto* parameters : {&chosen, &candidates}) {
    for (const Condition& parameter : *parameters) target.filtered |= parameter.quantity.filtered;
  }
  for (const Model& model : models) target.filtered |= model.value.filtered;
  if (!study.covers(target.filtered || Sampling(settings, study).filtered())) return;

  if (!chosen.empty()) report_given(study, Trial(settings, study, target, chosen, fold), target, models);
  study.plot({.kind = Plot::Kind::bars,
              .caption = "What parameters leave unexplained of " + target.text,
              .x = {"parameters"},
              .y = {"unexplained", "share of the variance"},
              .by = {{"n_parameters", "parameters"}}});
  // Forward selection: each step takes a pass over the snapshots.
  while (!candidates.empty() && chosen.size() < most) {
    std::vector<Trial> trials;
    chosen.emplace_back();
    for (const Condition& candidate : candidates) {
      chosen.back() = candidate;
      trials.emplace_back(settings, study, target, chosen, fold);
    }
    if (!std::all_of(trials.begin(), trials.end(), [](const Trial& trial) { return trial.gathered(); }))
      return;
    if (study.reports()) report_ranking(trials);
    if (chosen.size() == most) return;
    std::vector<double> errors;
    for (const Trial& trial : trials) errors.push_back(trial.overall_error());
    const auto best =
        candidates.begin() + (std::min_element(errors.begin(), errors.end(), ranks_before) - errors.begin());
    chosen.back() = *best;
    candidates.erase(best);
  }
}

}  // namespace

AnalysisType estimator_type() {
  return {"optimal_estimator",
          "The least error that any model of some parameters can have, and a ranking of parameters",
          {"of", "given", "candidates", "max_parameters", "models", "blocks"},
          run};
}

}  // namespace flamebrush::analysis
