#include "analysis/scores.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/directions.hpp"
#include "analysis/les_state.hpp"
#include "core/text.hpp"
#include "physics/clipping.hpp"
#include "statistics/agreement.hpp"

namespace flamebrush::analysis {
namespace {

using statistics::Agreement;
using statistics::Scores;
using Components = std::vector<std::size_t>;

/// What lies below this share of the exact value is zero but for rounding.
constexpr double negligible = 1e-12;

/// The share of the weight in which a model is clipped.
double clipped_share(Study& study, const Sampling& sampling, const Model& model) {
  const graph::NodeId clipped = physics::clipped_cells(study.graph(), model.value);
  if (study.graph().constant_value(clipped)) return 0;
  const auto* moments =
      study.gather(sampling.columns({{{{{clipped}}}}}, model.value.filtered), statistics::Moments({}, 1));
  return moments != nullptr ? moments->summary(0, 0).mean : NAN;
}

/// Each model's scores, with these components together.
std::vector<Scores> scores_of(const Agreement& agreement, const Pairs& pairs, const Components& components) {
  std::vector<Scores> all;
  for (const std::vector<std::size_t>& own : pairs.of_model) {
    std::vector<std::size_t> chosen;
    for (const std::size_t component : components) chosen.push_back(own[component]);
    all.push_back(agreement.scores(chosen));
  }
  return all;
}

/// Of a flow with fewer than three dimensions, the components that it has.
Components components_of_flow(const Study& study, const Agreement& agreement, const Pairs& pairs,
                              const Named& exact) {
  const auto size_of = [&](std::size_t component, double Scores::*size) {
    double largest = 0;
    for (const Scores& scores : scores_of(agreement, pairs, {component}))
      largest = std::max(largest, scores.*size);
    return largest;
  };
  double rounding = 0;
  for (std::size_t i = 0; i < exact.components.size(); ++i)
    rounding = std::max(rounding, negligible * size_of(i, &Scores::exact_size));
  const auto is_zero = [&](std::size_t component, double Scores::*size) {
    return size_of(component, size) <= rounding;
  };
  // A flow that does not move along an axis is its own mirror image, so all that is odd in that axis is zero.
  std::string still = flat_axes(study.grid());
  if (study.grid().is_axisymmetric()) std::erase(still, 'z');  // Rings stretch along z.
  for (std::size_t i = 0; i < exact.components.size(); ++i) {
    const std::string axes = exact.suffix(i);
    if (is_zero(i, &Scores::exact_size)) continue;
    std::erase_if(still, [&](char axis) { return std::count(axes.begin(), axes.end(), axis) % 2 == 1; });
  }
  Components kept;
  for (std::size_t i = 0; i < exact.components.size(); ++i) {
    const bool exact_is_zero = is_zero(i, &Scores::exact_size);
    if (exact.suffix(i).find_first_of(still) == std::string::npos) {
      if (!exact_is_zero || !is_zero(i, &Scores::model_size)) kept.push_back(i);
    } else if (!exact_is_zero) {
      study.note(
          fmt::format("{} is not zero across the flow. dev(...) takes the trace over three directions, "
                      "so it leaves an isotropic part in those that the flow has.",
                      exact.text));
    }
  }
  return kept;
}

/// The components that count in the whole: all but those of a missing direction. None until that is known.
Components counted_components(Study& study, const Agreement& agreement, const Pairs& pairs,
                              const Named& exact) {
  Components all(exact.components.size());
  std::iota(all.begin(), all.end(), 0);
  const std::string flat = flat_axes(study.grid());
  if (flat.empty()) return all;

  std::vector<graph::NodeId> roots;
  for (const Named& column : pairs.columns) roots.push_back(column.node());
  bool differentiates = false;
  bool filters = false;
  for (const graph::NodeId id : study.graph().ancestry(roots)) {
    differentiates |= study.graph()[id].as<graph::nodes::Stencil>() != nullptr;
    filters |= study.graph()[id].as<graph::nodes::Filter>() != nullptr;
  }
  const std::optional<bool> cut = differentiates || (filters && exact.rank() > 0) ? is_cut(study) : false;
  if (!cut) return {};

  const Components kept =
      *cut ? components_in_cut(study, exact) : components_of_flow(study, agreement, pairs, exact);
  if (kept.empty() || kept == all) return all;
  std::vector<std::string> names;
  for (const std::size_t component : kept) names.push_back(exact.suffix(component));
  study.note(fmt::format("{}, so only the components {} count in the whole, the ranks and the fits.",
                         *cut                             ? "the data is cut from a larger flow"
                         : study.grid().is_axisymmetric() ? "the flow is axisymmetric"
                                                          : fmt::format("the flow is {}D", 3 - flat.size()),
                         join(names)));
  return kept;
}

bool is_zero(const Scores& scores) { return scores.model_size <= negligible * scores.exact_size; }
bool competes(const Scores& scores) { return !std::isnan(scores.error) && !is_zero(scores); }

bool have_gaps(const std::vector<Scores>& all) {
  return std::any_of(all.begin(), all.end(),
                     [](const Scores& scores) { return competes(scores) && scores.n_non_finite > 0; });
}

/// Each model's error over the cells that all share; NaN for one that has no rank.
std::vector<double> ranked_errors(const std::vector<Scores>& all) {
  const bool gaps = have_gaps(all);
  std::vector<double> errors;
  for (const Scores& scores : all)
    errors.push_back(!competes(scores) ? NAN : gaps ? scores.shared_error : scores.error);
  return errors;
}

/// Errors that differ only by rounding share a rank.
Table::Cell rank_among(const std::vector<double>& errors, double error) {
  if (std::isnan(error)) return error;
  const double lower = error * (1 - 1e-10) - 1e-14;
  return std::int64_t{1} +
         std::count_if(errors.begin(), errors.end(), [&](double other) { return other < lower; });
}

void remark_on_ranks(const Study& study, const Agreement& agreement, const std::vector<Model>& models,
                     const std::vector<Scores>& whole) {
  for (std::size_t i = 0; i < models.size(); ++i) {
    if (is_zero(whole[i]) && whole[i].exact_size > 0)
      study.note(fmt::format("the model {} is zero everywhere, so it has no rank.", models[i].name));
  }
  if (!have_gaps(whole) || models.size() == 1) return;
  study.note(
      agreement.n_shared() > 0
          ? fmt::format("the ranks follow E_shared, over the {} samples in which all models are finite.",
                        agreement.n_shared())
          : "the models are not known to share any sample, so they have no ranks.");
}

/// What each model reads beyond the LES state, with remarks where the models differ. Empty without a filter.
std::vector<std::string> compare_information(const Study& study, const Named& exact,
                                             const std::vector<Model>& models) {
  if (!exact.filtered || study.width().metres == 0) return std::vector<std::string>(models.size());
  const LesState state(study);
  std::vector<std::string> texts;
  std::set<std::vector<std::string>> kinds;
  std::vector<std::string> on_dns_grid;
  bool any_on_les_grid = false;
  for (const Model& model : models) {
    const Information information = state.beyond(model.value);
    texts.push_back(information.text());
    if (information.unfiltered.empty()) {
      kinds.insert(information.filtered);
    } else {
      study.note(fmt::format("the model {} reads the unfiltered DNS ({}), which no LES has.", model.name,
                             information.unfiltered));
    }
    if (information.dns_stencils) on_dns_grid.push_back(model.name);
    any_on_les_grid |= information.les_stencils && !information.dns_stencils;
  }
  if (kinds.size() > 1)
    study.note(
        "some models read exact terms of the DNS that others do not; the column beyond_les names them.");
  if (any_on_les_grid && !on_dns_grid.empty()) {
    study.warn(
        fmt::format("the derivatives in {} are taken on the DNS grid, and those in other models at the "
                    "spacing Delta.",
                    join(on_dns_grid)),
        "Write les_grad(tilde(f)) or resolved(grad(f)), which follow `filter.gradients`.");
  }
  return texts;
}

}  // namespace

Pairs::Pairs(const Named& exact, const std::vector<Model>& models) {
  const std::vector<Named> exact_parts = exact.scalars();
  std::map<std::pair<graph::NodeId, graph::NodeId>, std::size_t> known;
  for (const Model& model : models) {
    const std::vector<Named> parts = model.value.scalars();
    std::vector<std::size_t>& own = of_model.emplace_back();
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const auto [pair, is_new] = known.try_emplace({exact_parts[i].node(), parts[i].node()}, known.size());
      if (is_new) columns.insert(columns.end(), {exact_parts[i], parts[i]});
      own.push_back(pair->second);
    }
  }
}

Components add_scores(Study& study, const Sampling& sampling, const Named& exact,
                      const std::vector<Model>& models) {
  const Pairs pairs(exact, models);
  const auto* agreement =
      study.gather(sampling.columns(pairs.columns, exact.filtered), Agreement(pairs.columns.size() / 2));
  std::vector<double> clipped;
  for (const Model& model : models) clipped.push_back(clipped_share(study, sampling, model));
  if (agreement == nullptr) return {};
  Components counted = counted_components(study, *agreement, pairs, exact);
  if (counted.empty() || !study.reports()) return counted;

  // The whole comes first, and then each component.
  std::vector<std::vector<Scores>> parts{scores_of(*agreement, pairs, counted)};
  for (std::size_t i = 0; exact.rank() > 0 && i < exact.components.size(); ++i)
    parts.push_back(scores_of(*agreement, pairs, {i}));
  sampling.report_rejected(agreement->samples());
  remark_on_ranks(study, *agreement, models, parts[0]);
  const std::vector<std::string> information = compare_information(study, exact, models);
  for (std::size_t index = 0; index < models.size(); ++index) {
    sampling.report_non_finite(fmt::format("{} or the model {}", exact.text, models[index].name),
                               parts[0][index].n_non_finite);
    for (std::size_t row = 0; row < parts.size(); ++row) {
      const Scores& scores = parts[row][index];
      const std::vector<double> errors = ranked_errors(parts[row]);
      const bool counts = row == 0 || std::binary_search(counted.begin(), counted.end(), row - 1);
      const double ranked_error = counts ? errors[index] : NAN;
      study.add_row({{"model", models[index].name},
                     {"E", scores.error, "1"},
                     {"r", scores.correlation, "1"},
                     {"scale", scores.scale, "1"},
                     {"rmse", scores.rmse, exact.unit()},
                     {"component", row == 0 ? "all" : exact.suffix(row - 1)},
                     {"r_unweighted", scores.unweighted_correlation, "1"},
                     {"best_factor", scores.best_factor, "1"},
                     {"rank", rank_among(errors, ranked_error)},
                     {"count", scores.count},
                     {"non_finite", scores.n_non_finite},
                     {"clipped", clipped[index], "1"},
                     {"r_centred", scores.centred_correlation, "1", true},
                     {"E_shared", ranked_error, "1", true},
                     {"beyond_les", information[index], "", true}});
    }
  }
  return counted;
}

}  // namespace flamebrush::analysis
