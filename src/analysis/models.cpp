#include "analysis/models.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "statistics/agreement.hpp"

namespace flamebrush::analysis {
namespace {

/// The scores of a multiple of `model` against `exact`, with all components together; none until gathered.
std::optional<statistics::Scores> regress(Study& study, const Sampling& sampling, bool filtered,
                                          const graph::Value& exact, const graph::Value& model) {
  std::vector<graph::NodeId> columns = sampling.columns({}, filtered);
  std::vector<std::size_t> pairs(exact.components.size());
  std::iota(pairs.begin(), pairs.end(), 0);
  for (const std::size_t i : pairs) columns.insert(columns.end(), {exact.components[i], model.components[i]});
  const auto* agreement = study.gather(columns, statistics::Agreement(pairs.size()));
  return agreement != nullptr ? std::optional(agreement->scores(pairs)) : std::nullopt;
}

/// The p of a model a + C^p b, from how its second step in C, 2 C, 4 C follows the first. NaN for other
/// forms.
double power_of(const statistics::Scores& steps) {
  const double twelfths = 12 * std::log2(steps.best_factor);
  const bool in_proportion =
      !(steps.unweighted_correlation < 1 - 1e-9) && std::abs(steps.scale / steps.best_factor - 1) < 1e-6;
  const bool is_power = std::abs(twelfths - std::round(twelfths)) < 1e-5 && std::round(twelfths) != 0;
  return in_proportion && is_power ? std::round(twelfths) / 12 : NAN;
}

/// Returns whether the model uses the constant.
bool fit_constant(Study& study, const Sampling& sampling, const Named& exact, const Model& model,
                  const Named& constant, double value) {
  const graph::Algebra algebra(study.graph(), study.setup().derivative_order);
  const auto with_factor = [&](double factor) {
    graph::Value scaled{{study.graph().constant(factor * value)}, constant.dimension};
    return study.lower_with(model.value.text, model.place, {{constant.text, scaled}});
  };
  const Named doubled = with_factor(2);
  if (doubled.components == model.value.components) return study.graph().is_pending(doubled.node());
  if (!study.covers(exact.filtered || sampling.filtered())) return true;

  const graph::Value step = algebra.subtract(doubled, model.value);
  const auto steps =
      regress(study, sampling, exact.filtered, algebra.subtract(with_factor(4), doubled), step);
  const auto misfit = regress(study, sampling, exact.filtered, algebra.subtract(exact, model.value), step);
  if (!steps || !misfit || !study.reports()) return true;
  const double power = power_of(*steps);
  const double gain = 1 + misfit->best_factor * (std::exp2(power) - 1);
  // An odd power can change the model's sign.
  const double ratio = std::abs(std::fmod(power, 2)) == 1
                           ? std::copysign(std::pow(std::abs(gain), 1 / power), gain)
                       : gain >= 0 ? std::pow(gain, 1 / power)
                                   : NAN;
  if (std::isnan(ratio)) {
    study.warn(
        fmt::format("{} has no best value in the model {}, which {}.", constant.text, model.name,
                    std::isnan(power) ? "does not vary as a power of it" : "would need the other sign"),
        "Check the model, or take the constant out of `fit`.");
  }
  study.add_row({{"model", model.name},
                 {"constant", constant.text},
                 {"value", value, constant.unit()},
                 {"best_value", value * ratio, constant.unit()},
                 {"power", power, "1"}},
                "fit");
  return true;
}

}  // namespace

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
                             exact.unit()),
                 "Is a factor missing, such as bar(rho)?");
    }
    models.push_back({setting.is_map() ? entry.key() : value.text, value, entry.place()});
  }
  if (models.empty())
    setting.fail("there is no model to compare. Add one, such as `wsr: resolved(omega_H2O)`.");
  return models;
}

bool ranks_before(double error, double other) {
  return error < other || (std::isnan(other) && !std::isnan(error));
}

void fit_constants(const Setting& names, Study& study, const Sampling& sampling, const Named& exact,
                   const std::vector<Model>& models) {
  for (const Setting& name : names.items()) {
    const Named constant = study.lower(name);
    const double value = study.graph().constant_value(constant.node()).value_or(0);
    if (!graph::is_identifier(constant.text) || constant.rank() > 0 || value == 0)
      name.fail(
          "only a named number other than 0 can be fitted. Give it one under `define`, such as `C: 1`.");
    bool used = false;
    for (const Model& model : models) used |= fit_constant(study, sampling, exact, model, constant, value);
    if (!used)
      name.fail(
          fmt::format("no model varies with {0}. If a model sets it, as in f({0}=1), set it under `define`.",
                      constant.text));
  }
}

}  // namespace flamebrush::analysis
