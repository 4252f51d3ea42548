#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/directions.hpp"
#include "analysis/models.hpp"
#include "analysis/registry.hpp"
#include "analysis/trials.hpp"
#include "core/muted_notes.hpp"
#include "core/text.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using statistics::HeldOutError;
using statistics::max_regressors;

std::string squared_unit(const Named& target) {
  return target.dimension ? (*target.dimension * *target.dimension).to_string() : "";
}

void add_row(const Study& study, const Trial& trial, const Named& target, const HeldOutError::Part& total,
             const std::string& added, std::int64_t rank) {
  const std::size_t n = trial.bins().size();
  std::vector<std::string> names;
  for (const Condition& parameter : trial.sampling().conditions()) names.push_back(parameter.quantity.text);
  trial.remark();
  study.add_row({{"parameters", join(names, "; ")},
                 {"irreducible", mean_square(total), squared_unit(target)},
                 {"unexplained", total.squared_error / total.samples.product(n, n), "1"},
                 {"rank", rank},
                 {"n_parameters", static_cast<std::int64_t>(n)},
                 {"added", added},
                 {"count", total.samples.count()}});
}

/// Adds a mean squared error, by the bins of the first parameter, to the table `conditional`.
void add_curve(const Study& study, const Trial& trial, const HeldOutError& error, const std::string& unit,
               const std::string& kind, const std::string& model,
               const std::function<double(std::size_t)>& squared_error_in) {
  const std::size_t target = trial.sampling().conditions().size();
  double peak = 0;
  for (const auto& part : error.by_first_bin) peak = std::max(peak, std::abs(part.samples.mean(target)));
  for (std::int32_t bin = 0; bin < trial.bins()[0].count; ++bin) {
    const statistics::Scatter& samples = error.by_first_bin[bin].samples;
    const double mean = samples.count() > 0 ? samples.mean(target) : NAN;
    const double squared = squared_error_in(bin);
    const double pdf =
        samples.weight() / error.total.samples.weight() / (trial.first_edge(bin + 1) - trial.first_edge(bin));
    study.add_row({{"error", kind},
                   {"model", model},
                   {"given_1", trial.first_edge(bin + 0.5), trial.sampling().conditions()[0].quantity.unit()},
                   {"count", samples.count()},
                   {"target", mean},
                   {"squared", squared, unit},
                   {"absolute", squared / (peak * peak), "1"},
                   {"relative", squared / (mean * mean), "1"},
                   {"density", squared / (peak * peak) * pdf}},
                  "conditional");
  }
}

/// Whether a model is more than a pointwise function of the parameters.
bool reads_more(const graph::Graph& graph, const Model& model, const std::vector<Condition>& parameters) {
  std::set<NodeId> known;
  for (const Condition& parameter : parameters) known.insert(parameter.quantity.node());
  for (const NodeId id : graph.ancestry({model.value.node()})) {
    const graph::Node& node = graph[id];
    const bool is_local = node.as<graph::nodes::Constant>() || node.as<graph::nodes::Pointwise>() ||
                          node.as<graph::nodes::Kernel>() || node.as<graph::nodes::Output>();
    if (is_local && std::all_of(node.inputs.begin(), node.inputs.end(),
                                [&](NodeId input) { return known.contains(input); }))
      known.insert(id);
  }
  return !known.contains(model.value.node());
}

/// Tells if a model's error, `total`, does not split into the irreducible one and the rest.
void check_split(const Study& study, const Trial& trial, const HeldOutError::Part& estimate,
                 const Model& model, double total) {
  // The estimate is an upper one, so a good model may lie a little under it.
  const std::size_t n = trial.bins().size();
  const double variance = estimate.samples.product(n, n) / estimate.samples.weight();
  const double irreducible = mean_square(estimate);
  const bool beats_it = variance > 0 && irreducible - total > std::max(0.2 * irreducible, 0.005 * variance);
  const bool has_more = reads_more(study.graph(), model, trial.sampling().conditions());
  if (beats_it && has_more) {
    study.warn(fmt::format("the model {} reads more than `given` and beats the irreducible error, so its "
                           "functional error is negative and means nothing.",
                           model.name),
               "Put all that the model reads under `given`, or score it with `compare`.");
  } else if (beats_it) {
    study.warn(fmt::format("the model {} beats the irreducible error, so that is overestimated.", model.name),
               "Give the parameters more `bins`, raise `blocks`, or add snapshots.");
  } else if (has_more) {
    study.note(
        fmt::format("the model {} is not written in terms of `given` alone. If it knows more, its "
                    "functional error is understated.",
                    model.name));
  }
}

/// Whether the target is named as a component, such as flux_sgs_z, that a cut does not hold.
bool points_across(const Study& study, const Named& target) {
  const std::size_t end = target.text.rfind('_');
  if (end == std::string::npos || target.text.find_first_not_of("xyz", end + 1) != std::string::npos)
    return false;
  try {
    const log::MutedNotes muted;
    const Named whole = study.lower(target.text.substr(0, end), {});
    const std::vector<std::size_t> held = components_in_cut(study, whole);
    const auto is_target = [&](std::size_t i) { return whole.suffix(i) == target.text.substr(end + 1); };
    return whole.rank() > 0 && std::none_of(held.begin(), held.end(), is_target);
  } catch (const InputError&) {
    return false;  // The ending is part of a name.
  }
}

void check_direction(Study& study, const Named& target) {
  if (!target.filtered || flat_axes(study.grid()).empty() || !points_across(study, target) ||
      is_cut(study) != true)
    return;
  study.warn(fmt::format("the data is cut from a larger flow, and {} is a component that its filters and "
                         "derivatives cannot give.",
                         target.text),
             "Choose a component within the data, or use the whole flow.");
}

/// The irreducible error of the given parameters, and what each model's form adds to it.
void report_given(Study& study, Trial given, const Named& target, const std::vector<Model>& models,
                  std::optional<Index> blocks) {
  std::vector<Trial> trials{std::move(given)};
  const bool settled = Trial::settle(trials, blocks);
  const Trial& trial = trials[0];
  std::vector<Named> squares;
  for (const Model& model : models) {
    const NodeId difference = study.graph().subtract(target.node(), model.value.node());
    squares.push_back({{{{study.graph().multiply(difference, difference)}}}});
  }
  if (trial.bins().empty()) return;
  // The other parameters only bound the samples.
  std::vector<statistics::Bins> bins = trial.bins();
  for (std::size_t i = 1; i < bins.size(); ++i) bins[i].count = 1;
  const auto* moments = models.empty()
                            ? nullptr
                            : study.gather(trial.columns(squares),
                                           statistics::Moments(statistics::Binning(bins), models.size()));
  if (settled) check_direction(study, target);
  if (!settled || !study.reports()) return;

  const HeldOutError error = trial.error();
  const auto irreducible = [&](std::size_t bin) { return mean_square(error.by_first_bin[bin]); };
  const std::string unit = squared_unit(target);
  add_row(study, trial, target, error.total, "", 1);
  add_curve(study, trial, error, unit, "irreducible", "", irreducible);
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
    add_curve(study, trial, error, unit, "total", name, total_in);
    add_curve(study, trial, error, unit, "functional", name,
              [&](std::size_t bin) { return total_in(bin) - irreducible(bin); });
    double sum = 0;
    double weight = 0;
    for (std::size_t bin = 0; bin < error.by_first_bin.size(); ++bin) {
      const statistics::Summary summary = moments->summary(bin, index);
      sum += summary.count > 0 ? summary.mean * summary.weight : 0;
      weight += summary.weight;
    }
    check_split(study, trial, error.total, models[index], sum / weight);
    study.add_row({{"model", name},
                   {"total", sum / weight, unit},
                   {"irreducible", mean_square(error.total), unit},
                   {"functional", sum / weight - mean_square(error.total), unit}},
                  "models");
  }
}

void report_ranking(const Study& study, const Named& target, const std::vector<Trial>& trials) {
  std::vector<HeldOutError::Part> totals;
  for (const Trial& trial : trials) totals.push_back(trial.error().total);
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const auto n_better = std::count_if(totals.begin(), totals.end(), [&](const HeldOutError::Part& other) {
      return ranks_before(mean_square(other), mean_square(totals[i]));
    });
    add_row(study, trials[i], target, totals[i], trials[i].sampling().conditions().back().quantity.text,
            1 + n_better);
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
  const auto blocks =
      settings["blocks"] ? std::optional<Index>(settings["blocks"].integer(2, 1'000'000)) : std::nullopt;

  for (const auto* parameters : {&chosen, &candidates}) {
    for (const Condition& parameter : *parameters) target.filtered |= parameter.quantity.filtered;
  }
  for (const Model& model : models) target.filtered |= model.value.filtered;
  if (!study.covers(target.filtered || Sampling(settings, study).filtered())) return;

  if (!chosen.empty()) report_given(study, Trial(settings, study, target, chosen), target, models, blocks);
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
      trials.emplace_back(settings, study, target, chosen);
    }
    if (!Trial::settle(trials, blocks)) return;
    check_direction(study, target);
    if (study.reports()) report_ranking(study, target, trials);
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
