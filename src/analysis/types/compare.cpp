#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "statistics/agreement.hpp"

namespace flamebrush::analysis {
namespace {

struct Model {
  std::string name;
  Named value;
  std::vector<std::size_t> pairs;  ///< Of the Agreement, by component.
};

std::vector<Model> parse_models(const Setting& setting, const Named& exact, const Study& study) {
  std::vector<Model> models;
  for (const Setting& entry : setting.is_map() ? setting.entries() : setting.items()) {
    Named value = study.lower(entry);
    if (value.rank() != exact.rank()) {
      entry.fail(fmt::format("this model is {}, but the exact value is {}. Give both the same rank.",
                             value.rank_name(), exact.rank_name()));
    }
    if (value.dimension && exact.dimension && value.dimension != exact.dimension &&
        value.dimension != Dimension{}) {
      study.warn(fmt::format("the model {} is in {}, but the exact value in {}.", value.text, value.unit(),
                             exact.unit()));
    }
    models.push_back({setting.is_map() ? entry.key() : value.text, value});
  }
  if (models.empty())
    setting.fail("there is no model to compare. Add one, such as `wsr: resolved(omega_H2O)`.");
  return models;
}

/// Lists each distinct pair of an exact and a model component once, since symmetric tensors repeat them.
std::vector<Named> pair_up(const Named& exact, std::vector<Model>& models) {
  const std::vector<Named> exact_parts = exact.scalars();
  std::vector<Named> columns;
  std::map<std::pair<graph::NodeId, graph::NodeId>, std::size_t> known;
  for (Model& model : models) {
    const std::vector<Named> parts = model.value.scalars();
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const auto [pair, is_new] = known.try_emplace({exact_parts[i].node(), parts[i].node()}, known.size());
      if (is_new) columns.insert(columns.end(), {exact_parts[i], parts[i]});
      model.pairs.push_back(pair->second);
    }
  }
  return columns;
}

void add_score_rows(const Study& study, const Sampling& sampling, const statistics::Agreement& agreement,
                    const Named& exact, const std::vector<Model>& models) {
  sampling.report_rejected(agreement);
  const std::string unit = exact.unit();
  for (const Model& model : models) {
    sampling.report_non_finite(fmt::format("{} or the model {}", exact.text, model.name),
                               agreement.scores(model.pairs).n_non_finite);
    // The whole comes first, and then each component.
    for (std::size_t row = 0; row <= (exact.rank() > 0 ? model.pairs.size() : 0); ++row) {
      const auto scores_of = [&](const Model& which) {
        return agreement.scores(row == 0 ? std::span(which.pairs)
                                         : std::span(which.pairs).subspan(row - 1, 1));
      };
      const statistics::Scores scores = scores_of(model);
      const std::int64_t rank =
          1 + std::count_if(models.begin(), models.end(), [&](const Model& other) {
            const double error = scores_of(other).error;
            return error < scores.error || (std::isnan(scores.error) && !std::isnan(error));
          });
      study.add_row({{"model", model.name},
                     {"E", scores.error, "1"},
                     {"r", scores.correlation, "1"},
                     {"scale", scores.scale, "1"},
                     {"rmse", scores.rmse, unit},
                     {"component", row == 0 ? "all" : exact.suffix(row - 1)},
                     {"r_unweighted", scores.unweighted_correlation, "1"},
                     {"best_factor", scores.best_factor, "1"},
                     {"rank", rank},
                     {"count", scores.count},
                     {"non_finite", scores.n_non_finite}});
    }
  }
}

/// The exact value and the models, named as in the scores, with all at the width of the scores.
std::vector<Named> curves(const Named& exact, const std::vector<Model>& models) {
  std::vector<Named> all;
  const auto add = [&](const std::string& name, const Named& value) {
    std::vector<Named> parts = value.scalars();
    for (std::size_t i = 0; i < parts.size(); ++i) {
      parts[i].text = value.rank() > 0 ? name + "_" + value.suffix(i) : name;
      all.push_back(parts[i]);
    }
  };
  add("exact", exact);
  for (const Model& model : models) add(model.name, model.value);
  return all;
}

void run(const Setting& settings, Study& study) {
  Named exact = study.lower(settings.at("exact"));
  std::vector<Model> models = parse_models(settings.at("models"), exact, study);
  for (const Model& model : models) exact.filtered = exact.filtered || model.value.filtered;
  for (Model& model : models) model.value.filtered = exact.filtered;
  const Sampling sampling(settings, study);
  const Sampling binned(settings, study, parse_conditions(settings["given"], study, 0, 3));

  if (study.covers(exact.filtered || sampling.filtered())) {
    const std::vector<Named> pairs = pair_up(exact, models);
    const auto* agreement =
        study.gather(sampling.columns(pairs, exact.filtered), statistics::Agreement(pairs.size() / 2));
    if (agreement != nullptr && study.reports()) add_score_rows(study, sampling, *agreement, exact, models);
  }
  if (settings["given"]) add_conditional_rows(study, binned, curves(exact, models), "conditional");
}

}  // namespace

AnalysisType compare_type() {
  return {"compare", "Scores of models against an exact value", {"exact", "models", "given"}, run};
}

}  // namespace flamebrush::analysis
