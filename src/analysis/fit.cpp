// A misfit of the form a + C^p b is linear in C^p, so its least squares need one pass and no iteration.
#include "analysis/fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "statistics/agreement.hpp"
#include "statistics/least_squares.hpp"

namespace flamebrush::analysis {
namespace {

using graph::Value;
using Bindings = std::map<std::string, Value>;

struct Constant {
  Named name;
  double value;
};

/// At one setting of the constants.
struct Sides {
  Value exact;
  Value model;
};

/// One constant in one model.
struct Term {
  const Constant* constant;
  bool in_exact;
  Value step;          ///< What the model less the exact value gains when the constant doubles.
  double power = NAN;  ///< The p of a + C^p b.
  double alone = NAN;  ///< The multiple of the step that fits best, with the other constants held.
};

/// The p of a + C^p b, from how its second step in C, 2 C, 4 C follows the first. NaN for other forms.
double power_of(const statistics::Scores& steps) {
  const double twelfths = 12 * std::log2(steps.best_factor);
  const bool in_proportion =
      !(steps.unweighted_correlation < 1 - 1e-9) && std::abs(steps.scale / steps.best_factor - 1) < 1e-6;
  const bool is_power = std::abs(twelfths - std::round(twelfths)) < 1e-5 && std::round(twelfths) != 0;
  return in_proportion && is_power ? std::round(twelfths) / 12 : NAN;
}

/// The factor on C^p that a multiple of the step stands for.
double gain_of(const Term& term, double multiple) { return 1 + multiple * (std::exp2(term.power) - 1); }

/// Whether the fit only shrinks the exact value and the model together.
bool shrinks_both(const Term& term, double multiple) {
  return term.in_exact && std::abs(gain_of(term, multiple)) < 1e-9;
}

/// The constant's value that a multiple of the step stands for; NaN if there is none.
double value_at(const Term& term, double multiple) {
  const double gain = gain_of(term, multiple);
  // An odd power can change the model's sign.
  const bool is_odd = std::abs(std::fmod(term.power, 2)) == 1;
  if (std::isnan(gain) || (gain < 0 && !is_odd) || shrinks_both(term, multiple)) return NAN;
  return term.constant->value * std::copysign(std::pow(std::abs(gain), 1 / term.power), gain);
}

Bindings scaled(const Study& study, const Constant& constant, double factor) {
  return {{constant.name.text, {{study.graph().constant(factor * constant.value)}, constant.name.dimension}}};
}

/// The fit of one model's constants.
class Fit {
 public:
  Fit(Study& study, const Sampling& sampling, const Model& exact, const Model& model,
      const std::vector<std::size_t>& components)
      : study_(study),
        sampling_(sampling),
        exact_(exact),
        model_(model),
        components_(components),
        algebra_(study.graph(), study.setup().derivative_order) {}

  /// Returns whether the model uses the constant.
  bool add(const Constant& constant);
  /// To be called once all constants are added.
  void fit_jointly();
  /// Adds the constant's row, if the model uses it.
  void report(const Constant& constant) const;

 private:
  bool is_due() const { return study_.covers(exact_.value.filtered || sampling_.filtered()); }
  bool reports() const { return study_.reports() && !components_.empty(); }
  Value with(const Model& side, const Bindings& bindings) const {
    return study_.lower_with(side.value.text, side.place, bindings);
  }
  Sides as_given() const { return {exact_.value, model_.value}; }
  /// What the model less the exact value gains from one setting of the constants to another.
  Value change(const Sides& from, const Sides& to) const;
  Value misfit() const { return algebra_.subtract(exact_.value, model_.value); }
  /// The weight, and then these.
  std::vector<graph::NodeId> columns(const std::vector<graph::NodeId>& nodes) const;
  /// The scores of a multiple of `basis` against `target`; none until gathered.
  std::optional<statistics::Scores> regress(const Value& target, const Value& basis) const;

  Study& study_;
  const Sampling& sampling_;
  const Model& exact_;
  const Model& model_;
  const std::vector<std::size_t>& components_;
  graph::Algebra algebra_;
  std::vector<Term> terms_;
  std::vector<double> joint_;  ///< The multiple of each term's step; empty if there is no joint fit.
};

Value Fit::change(const Sides& from, const Sides& to) const {
  Value of_model = algebra_.subtract(to.model, from.model);
  if (to.exact.components == from.exact.components) return of_model;
  return algebra_.subtract(of_model, algebra_.subtract(to.exact, from.exact));
}

std::vector<graph::NodeId> Fit::columns(const std::vector<graph::NodeId>& nodes) const {
  std::vector<Named> values(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) values[i].components = {nodes[i]};
  return sampling_.columns(values, exact_.value.filtered);
}

std::optional<statistics::Scores> Fit::regress(const Value& target, const Value& basis) const {
  std::vector<graph::NodeId> pairs;
  for (std::size_t i = 0; i < target.components.size(); ++i)
    pairs.insert(pairs.end(), {target.components[i], basis.components[i]});
  const auto* agreement = study_.gather(columns(pairs), statistics::Agreement(target.components.size()));
  return agreement != nullptr ? std::optional(agreement->scores(components_)) : std::nullopt;
}

bool Fit::add(const Constant& constant) {
  const Bindings twice = scaled(study_, constant, 2);
  const Value model = with(model_, twice);
  if (model.components == model_.value.components) return study_.graph().is_pending(model.node());
  if (!is_due()) return true;

  Sides doubled{with(exact_, twice), model};
  if (doubled.exact.components != exact_.value.components &&
      study_.graph().forgoes(graph::Correction::fits_in_exact))
    doubled.exact = exact_.value;
  const bool in_exact = doubled.exact.components != exact_.value.components;
  const Bindings four_times = scaled(study_, constant, 4);
  const Sides quadrupled{in_exact ? with(exact_, four_times) : doubled.exact, with(model_, four_times)};
  Term& term = terms_.emplace_back(Term{&constant, in_exact, change(as_given(), doubled)});
  const auto steps = regress(change(doubled, quadrupled), term.step);
  const auto alone = regress(misfit(), term.step);
  if (steps && alone) {
    term.power = power_of(*steps);
    term.alone = alone->best_factor;
  }
  return true;
}

void Fit::fit_jointly() {
  if (terms_.size() == 1) joint_ = {terms_[0].alone};
  if (terms_.size() < 2 || components_.empty() || study_.graph().forgoes(graph::Correction::joint_fits))
    return;
  // The steps add up only if the constants stand in separate terms.
  Bindings all_doubled;
  for (const Term& term : terms_) all_doubled.merge(scaled(study_, *term.constant, 2));
  Value interaction = change(as_given(), {with(exact_, all_doubled), with(model_, all_doubled)});
  for (const Term& term : terms_) interaction = algebra_.subtract(interaction, term.step);

  const std::size_t n = terms_.size();
  const Value target = misfit();
  statistics::Scatter scatter(n + 2);
  for (std::size_t i = 0; i < target.components.size(); ++i) {
    std::vector<graph::NodeId> variables;
    for (const Term& term : terms_) variables.push_back(term.step.components[i]);
    variables.insert(variables.end(), {target.components[i], interaction.components[i]});
    const auto* covariance = study_.gather(columns(variables), statistics::Covariance({}, n + 2));
    if (covariance != nullptr && std::binary_search(components_.begin(), components_.end(), i))
      scatter += covariance->scatter(0);
  }
  if (!reports()) return;

  bool separate = true;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < n; ++i) {
    separate &= !std::isnan(terms_[i].power) &&
                scatter.raw_product(n + 1, n + 1) <= 1e-12 * scatter.raw_product(i, i);
    names.push_back(terms_[i].constant->name.text);
  }
  if (separate) joint_ = statistics::least_squares(scatter, n);
  const char* obstacle =
      !separate ? "they do not stand as powers in separate terms" : "their terms are in proportion";
  for (std::size_t i = 0; i < joint_.size(); ++i) {
    if (!std::isnan(value_at(terms_[i], joint_[i]))) continue;
    obstacle = "the best fit gives a term a sign or size that its constant cannot";
    joint_.clear();
  }
  if (joint_.empty()) {
    study_.warn(fmt::format("{} have no joint fit in the model {}, since {}. Each best_value holds only with "
                            "the others at their given values.",
                            join(names, " and "), model_.name, obstacle),
                "Fit one at a time, or give each term of a sum a factor of its own.");
  } else {
    study_.note(fmt::format(
        "in the model {}, joint_value fits {} together, and best_value each with the others held.",
        model_.name, join(names, " and ")));
  }
}

void Fit::report(const Constant& constant) const {
  const auto term =
      std::find_if(terms_.begin(), terms_.end(), [&](const Term& own) { return own.constant == &constant; });
  if (term == terms_.end() || !reports()) return;
  const std::string& name = constant.name.text;
  const double best = value_at(*term, term->alone);
  const double joint = joint_.empty() ? NAN : value_at(*term, joint_[term - terms_.begin()]);
  if (std::isnan(best) && std::isnan(joint)) {
    const char* cause = shrinks_both(*term, term->alone) ? "it scales just as it scales `exact`"
                        : !std::isnan(term->power)       ? "would need the other sign"
                        : term->in_exact                 ? "differs from the exact value by no power of it"
                                                         : "does not vary as a power of it";
    study_.warn(fmt::format("{} has no best value in the model {}, which {}.", name, model_.name, cause),
                "Check the model, or take the constant out of `fit`.");
  } else if (term->in_exact) {
    study_.note(fmt::format("{} stands in `exact` too, so the fit varies it on both sides.", name));
  }
  const std::string unit = constant.name.unit();
  study_.add_row({{"model", model_.name},
                  {"constant", name},
                  {"value", constant.value, unit},
                  {"best_value", best, unit},
                  {"power", term->power, "1"},
                  {"joint_value", joint, unit, true}},
                 "fit");
}

Constant parse_constant(const Setting& setting, const Study& study) {
  const Named name = study.lower(setting);
  const double value = study.graph().constant_value(name.node()).value_or(0);
  if (!graph::is_identifier(name.text) || name.rank() > 0 || value == 0)
    setting.fail(
        "only a named number other than 0 can be fitted. Give it one under `define`, such as `C: 1`.");
  return {name, value};
}

/// The samples stay as they are while a constant varies, even if it has a part in choosing them.
void warn_if_it_samples(const Setting& settings, const Study& study, const Constant& constant) {
  for (const char* key : {"where", "weight"}) {
    const Setting& setting = settings[key];
    const std::string word = setting ? to_lower(trim(setting.text())) : "";
    if (word.empty() || word == "volume" || word == "mass" || word == "area") continue;
    if (study.lower_with(setting.text(), setting.place(), scaled(study, constant, 2)).node() !=
        study.lower(setting).node()) {
      study.warn(fmt::format("{} stands in `{}` too, so its fit may depend on its given value.",
                             constant.name.text, key),
                 fmt::format("Use a number or another name in `{}`.", key));
    }
  }
}

}  // namespace

void fit_constants(const Setting& settings, Study& study, const Sampling& sampling, const Named& exact,
                   const std::vector<Model>& models, const std::vector<std::size_t>& components) {
  const Model exact_side{"exact", exact, settings["exact"].place()};
  std::vector<Fit> fits;
  for (const Model& model : models) fits.emplace_back(study, sampling, exact_side, model, components);
  const std::vector<Setting> names = settings["fit"].items();
  std::vector<Constant> constants;
  constants.reserve(names.size());  // The fits point into it.
  for (const Setting& name : names) {
    const Constant& constant = constants.emplace_back(parse_constant(name, study));
    bool used = false;
    for (Fit& fit : fits) used |= fit.add(constant);
    if (!used)
      name.fail(
          fmt::format("no model varies with {0}. If a model sets it, as in f({0}=1), set it under `define`.",
                      constant.name.text));
    if (!components.empty()) warn_if_it_samples(settings, study, constant);
  }
  for (Fit& fit : fits) fit.fit_jointly();
  for (const Constant& constant : constants) {
    for (const Fit& fit : fits) fit.report(constant);
  }
}

}  // namespace flamebrush::analysis
