#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/density.hpp"
#include "analysis/models.hpp"
#include "analysis/registry.hpp"
#include "physics/clipping.hpp"
#include "statistics/agreement.hpp"

namespace flamebrush::analysis {
namespace {

/// Each distinct pair of an exact and a model component, since symmetric tensors repeat them.
struct Pairs {
  std::vector<Named> columns;
  std::vector<std::vector<std::size_t>> of_model;  ///< By model, then by component.
};

Pairs pair_up(const Named& exact, const std::vector<Model>& models) {
  const std::vector<Named> exact_parts = exact.scalars();
  Pairs pairs;
  std::map<std::pair<graph::NodeId, graph::NodeId>, std::size_t> known;
  for (const Model& model : models) {
    const std::vector<Named> parts = model.value.scalars();
    std::vector<std::size_t>& own = pairs.of_model.emplace_back();
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const auto [pair, is_new] = known.try_emplace({exact_parts[i].node(), parts[i].node()}, known.size());
      if (is_new) pairs.columns.insert(pairs.columns.end(), {exact_parts[i], parts[i]});
      own.push_back(pair->second);
    }
  }
  return pairs;
}

/// The share of the weight in which a model is clipped.
double clipped_share(Study& study, const Sampling& sampling, const Model& model) {
  const graph::NodeId clipped = physics::clipped_cells(study.graph(), model.value);
  if (study.graph().constant_value(clipped)) return 0;
  const auto* moments =
      study.gather(sampling.columns({{{{{clipped}}}}}, model.value.filtered), statistics::Moments({}, 1));
  return moments != nullptr ? moments->summary(0, 0).mean : NAN;
}

void add_scores(Study& study, const Sampling& sampling, const Named& exact,
                const std::vector<Model>& models) {
  const Pairs pairs = pair_up(exact, models);
  const auto* agreement = study.gather(sampling.columns(pairs.columns, exact.filtered),
                                       statistics::Agreement(pairs.columns.size() / 2));
  std::vector<double> clipped;
  for (const Model& model : models) clipped.push_back(clipped_share(study, sampling, model));
  if (agreement == nullptr || !study.reports()) return;

  sampling.report_rejected(*agreement);
  const std::string unit = exact.unit();
  for (std::size_t index = 0; index < models.size(); ++index) {
    sampling.report_non_finite(fmt::format("{} or the model {}", exact.text, models[index].name),
                               agreement->scores(pairs.of_model[index]).n_non_finite);
    // The whole comes first, and then each component.
    for (std::size_t row = 0; row <= (exact.rank() > 0 ? exact.components.size() : 0); ++row) {
      const auto scores_of = [&](std::span<const std::size_t> own) {
        return agreement->scores(row == 0 ? own : own.subspan(row - 1, 1));
      };
      const statistics::Scores scores = scores_of(pairs.of_model[index]);
      const std::int64_t rank =
          1 + std::count_if(pairs.of_model.begin(), pairs.of_model.end(), [&](const auto& other) {
            return ranks_before(scores_of(other).error, scores.error);
          });
      study.add_row({{"model", models[index].name},
                     {"E", scores.error, "1"},
                     {"r", scores.correlation, "1"},
                     {"scale", scores.scale, "1"},
                     {"rmse", scores.rmse, unit},
                     {"component", row == 0 ? "all" : exact.suffix(row - 1)},
                     {"r_unweighted", scores.unweighted_correlation, "1"},
                     {"best_factor", scores.best_factor, "1"},
                     {"rank", rank},
                     {"count", scores.count},
                     {"non_finite", scores.n_non_finite},
                     {"clipped", clipped[index], "1"}});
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

/// Of the exact value and each model, for each component that is no repeat of an earlier one.
void add_joint_pdfs(const Setting& settings, Study& study, const Named& exact,
                    const std::vector<Model>& models) {
  const Setting& request = settings["joint_pdf"];
  if (!request || (!request.is_map() && !request.flag())) return;
  const Setting bins = request.is_map() ? request : Setting();
  const Pairs pairs = pair_up(exact, models);
  for (std::size_t index = 0; index < models.size(); ++index) {
    const std::vector<std::size_t>& own = pairs.of_model[index];
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (&*std::find(own.begin(), own.end(), own[i]) != &own[i]) continue;
      const Sampling sampling(settings, study,
                              {parse_condition(pairs.columns[2 * own[i]], bins),
                               parse_condition(pairs.columns[2 * own[i] + 1], bins)});
      const std::vector<Entry> which{{"model", models[index].name},
                                     {"component", exact.rank() == 0 ? "all" : exact.suffix(i)}};
      probability_density(
          study, sampling, 2,
          [&](const statistics::Binning& binning, std::size_t bin, const std::vector<Entry>& density) {
            study.add_row(which + sampling.centres(binning, bin, "value") + density, "joint_pdf");
          });
    }
  }
}

void plot(const Study& study, const Sampling& binned, const Named& exact, const std::vector<Model>& models) {
  const Plot::Rows whole{"component", {"all"}};
  study.plot({.caption = "Error against " + exact.text,
              .only = whole,
              .x = {"width"},
              .y = {"E", "relative error E", "", Plot::Spacing::automatic},
              .by = {{"model"}}});
  study.plot({.caption = "Correlation with " + exact.text,
              .only = whole,
              .x = {"width"},
              .y = {"r", "correlation r"},
              .by = {{"model"}}});

  // A figure for each component that is no repeat of an earlier one.
  const std::vector<Named> all = curves(exact, models);
  const std::vector<graph::NodeId>& nodes = exact.components;
  for (std::size_t i = 0; i < nodes.size() && !binned.conditions().empty(); ++i) {
    if (&*std::find(nodes.begin(), nodes.end(), nodes[i]) != &nodes[i]) continue;
    std::vector<Named> component;
    for (std::size_t at = i; at < all.size(); at += nodes.size()) component.push_back(all[at]);
    Plot means = conditional_plot(binned, component, "conditional");
    means.caption = fmt::format("{} and its models given {}", exact.scalars()[i].text, means.x.label);
    means.y = {"mean", fmt::format("⟨{} | {}⟩", exact.scalars()[i].text, means.x.label), exact.unit()};
    means.reference = {"quantity", {all[i].text}};
    study.plot(std::move(means));
  }
  study.plot({.kind = Plot::Kind::heat_map,
              .part = "joint_pdf",
              .caption = "Joint probability density",
              .x = {"value_1", "exact", exact.unit()},
              .y = {"value_2", "model", exact.unit()},
              .colour = {"pdf", "PDF", "", Plot::Spacing::logarithmic},
              .by = {{"model"}, {"component"}},
              .diagonal = true});
}

void run(const Setting& settings, Study& study) {
  Named exact = study.lower(settings.at("exact"));
  std::vector<Model> models = parse_models(settings.at("models"), exact, study);
  for (const Model& model : models) exact.filtered = exact.filtered || model.value.filtered;
  for (Model& model : models) model.value.filtered = exact.filtered;
  const Sampling sampling(settings, study);
  const Sampling binned(settings, study, parse_conditions(settings["given"], study, 0, 3));

  if (study.covers(exact.filtered || sampling.filtered())) add_scores(study, sampling, exact, models);
  if (settings["given"]) add_conditional_rows(study, binned, curves(exact, models), "conditional");
  fit_constants(settings["fit"], study, sampling, exact, models);
  add_joint_pdfs(settings, study, exact, models);
  plot(study, binned, exact, models);
}

}  // namespace

AnalysisType compare_type() {
  return {"compare",
          "Scores of models against an exact value",
          {"exact", "models", "given", "fit", "joint_pdf"},
          run};
}

}  // namespace flamebrush::analysis
