#include <fmt/core.h>

#include <algorithm>

#include "analysis/density.hpp"
#include "analysis/fit.hpp"
#include "analysis/registry.hpp"
#include "analysis/scores.hpp"
#include "core/log.hpp"

namespace flamebrush::analysis {
namespace {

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
  const Pairs pairs(exact, models);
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
  if (exact.rank() > 0) {
    study.plot({.caption = fmt::format("Correlation with {}, about each component's mean", exact.text),
                .only = whole,
                .x = {"width"},
                .y = {"r_centred", "centred correlation r"},
                .by = {{"model"}}});
  }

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
  const auto is_filtered = [](const Model& model) { return model.value.filtered; };
  if (!exact.filtered && !study.graph().variables(exact.components).empty() &&
      std::any_of(models.begin(), models.end(), is_filtered)) {
    log::warning(
        settings["exact"].place(), fmt::format("the models are filtered, but {} is not.", exact.text),
        fmt::format("Write bar({0}) or tilde({0}). To score against the unfiltered field, write bar({0}, 0).",
                    exact.text));
  }
  for (const Model& model : models) exact.filtered = exact.filtered || model.value.filtered;
  for (Model& model : models) model.value.filtered = exact.filtered;
  const Sampling sampling(settings, study);
  const Sampling binned(settings, study, parse_conditions(settings["given"], study, 0, 3));

  std::vector<std::size_t> components;
  if (study.covers(exact.filtered || sampling.filtered()))
    components = add_scores(study, sampling, exact, models);
  if (settings["given"]) add_conditional_rows(study, binned, curves(exact, models), "conditional");
  fit_constants(settings, study, sampling, exact, models, components);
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
