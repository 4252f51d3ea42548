#include "flamelet/manifolds/states.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "core/text.hpp"

namespace flamebrush::flamelet {
namespace {

/// `a` times one form plus `b` times another.
LinearForm combined(double a, LinearForm first, double b, const LinearForm& second) {
  for (std::size_t i = 0; i < first.weights.size(); ++i)
    first.weights[i] = a * first.weights[i] + b * second.weights[i];
  first.offset = a * first.offset + b * second.offset;
  return first;
}

bool is_name_character(char character) {
  return std::isalnum(static_cast<unsigned char>(character)) != 0 || character == '_';
}

}  // namespace

Solution states_of(const Flamelet& flame) {
  Solution states{flame.x, {}};
  for (const auto& fraction : flame.mass_fractions)
    states.values.insert(states.values.end(), fraction.begin(), fraction.end());
  states.values.insert(states.values.end(), flame.temperature.begin(), flame.temperature.end());
  return states;
}

Solution states_of(const std::vector<Mixture>& gases) {
  Solution states;
  for (std::size_t i = 0; i < gases.size(); ++i) states.x.push_back(static_cast<double>(i));
  for (std::size_t k = 0; k < gases.front().mass_fractions.size(); ++k) {
    for (const Mixture& gas : gases) states.values.push_back(gas.mass_fractions[k]);
  }
  for (const Mixture& gas : gases) states.values.push_back(gas.temperature);
  return states;
}

Mixture state_at(Mixture gas, const Solution& states, std::size_t point) {
  for (std::size_t k = 0; k < gas.mass_fractions.size(); ++k) gas.mass_fractions[k] = states[k][point];
  gas.temperature = states[gas.mass_fractions.size()][point];
  return gas;
}

std::vector<Variable> tabulated_variables(const chemistry::Description& description) {
  std::vector<Variable> variables;
  for (const auto& species : description.species) variables.push_back({"Y_" + species.name, "1"});
  variables.insert(variables.end(), {{"T", "K"}, {"rho", "kg/m^3"}, {"heat_release", "W/m^3"}});
  for (const auto& species : description.species) variables.push_back({"omega_" + species.name, "kg/m^3/s"});
  variables.push_back({"enthalpy", "J/kg"});
  return variables;
}

Solution with_rates(const Mixture& gas, const Solution& states) {
  const std::size_t n_species = gas.mass_fractions.size();
  const std::size_t n = states.n_points();
  Solution all{states.x, std::vector<double>((2 * n_species + 4) * n)};
  std::copy_n(states.values.begin(), (n_species + 1) * n, all.values.begin());
  std::vector<double*> rows;
  for (std::size_t c = 0; c < all.n_components(); ++c) rows.push_back(all[c].data());
  const double* temperature = rows[n_species];
  double* density = rows[n_species + 1];
  double* const* by_species = &rows[n_species + 3];

  gas.model->thermo(n, temperature, {.enthalpy = by_species});
  for (std::size_t i = 0; i < n; ++i) {
    density[i] = state_at(gas, all, i).density();
    for (std::size_t k = 0; k < n_species; ++k) rows.back()[i] += rows[k][i] * by_species[k][i];
  }
  gas.model->rates({n, density, temperature, rows.data()},
                   {.net = by_species, .heat_release = rows[n_species + 2]});
  return all;
}

std::vector<double> LinearForm::operator()(const Solution& states) const {
  std::vector<double> values(states.n_points(), offset);
  for (std::size_t c = 0; c < weights.size(); ++c) {
    for (std::size_t i = 0; weights[c] != 0 && i < values.size(); ++i) values[i] += weights[c] * states[c][i];
  }
  return values;
}

ControlNames::ControlNames(const chemistry::Description& description) : description_(description) {
  const std::vector<Variable> variables = tabulated_variables(description);
  for (std::size_t c = 0; c < variables.size(); ++c) {
    if (c > description.species.size() && c + 1 < variables.size()) continue;
    forms_.push_back({variables[c], std::vector<double>(variables.size())});
    forms_.back().weights[c] = 1;
  }
}

void ControlNames::add_mixture_fractions(const Mixture& oxidizer, const std::vector<Mixture>& streams) {
  // Conserved scalars of like sizes, zero in the oxidizer: Bilger's, the enthalpy, and each element's share.
  const std::size_t n_species = description_.species.size();
  const LinearForm zero{{"Z", "1"}, std::vector<double>(forms_[0].weights.size())};
  std::vector<LinearForm> scalars(2 + description_.elements.size(), zero);
  scalars[1].weights.back() = 1e-6;
  for (std::size_t k = 0; k < n_species; ++k) {
    std::vector<double> pure(n_species);
    pure[k] = 1;
    scalars[0].weights[k] = 1e-2 * oxygen_demand(pure, description_);
    for (std::size_t e = 0; e < description_.elements.size(); ++e) {
      scalars[2 + e].weights[k] = description_.species[k].atoms[e] * description_.elements[e].molar_mass /
                                  description_.species[k].molar_mass;
    }
  }
  for (LinearForm& scalar : scalars) scalar.offset = -scalar(with_rates(oxidizer, states_of({oxidizer})))[0];

  const Solution pure = with_rates(oxidizer, states_of(streams));
  const std::vector<double> bilger = scalars[0](pure);
  const auto determinant = [&](const LinearForm& second) {
    return streams.size() == 1 ? bilger[0] : bilger[0] * second(pure)[1] - bilger[1] * second(pure)[0];
  };
  const LinearForm& second = *std::max_element(
      scalars.begin(), scalars.end(),
      [&](const auto& a, const auto& b) { return std::abs(determinant(a)) < std::abs(determinant(b)); });
  const double divisor = determinant(second);
  if (std::abs(divisor) < 1e-6)
    throw InputError("one stream is a mixture of the others, so there is no mixture fraction. Change one.");
  if (streams.size() == 1) {
    forms_.push_back(combined(1 / divisor, scalars[0], 0, zero));
    return;
  }
  forms_.push_back(combined(second(pure)[1] / divisor, scalars[0], -bilger[1] / divisor, second));
  forms_.push_back(combined(-second(pure)[0] / divisor, scalars[0], bilger[0] / divisor, second));
  forms_.back().variable.name = "Z_2";
}

bool ControlNames::has(std::string_view name) const {
  return std::any_of(forms_.begin(), forms_.end(),
                     [&](const auto& form) { return form.variable.name == name; });
}

LinearForm ControlNames::parse(std::string_view text, const Place& place) const {
  LinearForm sum{{std::string(trim(text)), ""}, std::vector<double>(forms_[0].weights.size())};
  std::string_view rest = trim(text);
  for (bool is_first = true; is_first || !rest.empty(); is_first = false) {
    const bool has_sign = rest.starts_with('+') || rest.starts_with('-');
    const double sign = rest.starts_with('-') ? -1 : 1;
    if (has_sign) rest = trim(rest.substr(1));
    double factor = 1;
    const auto number = std::from_chars(rest.data(), rest.data() + rest.size(), factor);
    const std::string_view after = trim(rest.substr(number.ptr - rest.data()));
    if (number.ec == std::errc() && std::isfinite(factor) && after.starts_with('*'))
      rest = trim(after.substr(1));

    // Species' names may hold signs and brackets, so the longest name that fits is meant.
    const LinearForm* term = nullptr;
    std::vector<std::string> names;
    for (const LinearForm& form : forms_) {
      const std::string& name = names.emplace_back(form.variable.name);
      const bool fits = rest.starts_with(name) && (rest == name || !is_name_character(rest[name.size()]));
      if (fits && (term == nullptr || name.size() > term->variable.name.size())) term = &form;
    }
    if (term == nullptr || !(has_sign || is_first)) {
      place.fail(fmt::format(
          "cannot read the control '{}' from '{}' on.{} Write a sum such as Y_CO2 + 2 * Y_H2O, of: {}.",
          sum.variable.name, rest, did_you_mean(rest.substr(0, rest.find(' ')), names), join(names)));
    }
    sum = combined(1, sum, sign * factor, *term);
    sum.variable.unit = is_first || sum.variable.unit == term->variable.unit ? term->variable.unit : "";
    rest = trim(rest.substr(term->variable.name.size()));
  }
  return sum;
}

std::string ControlNames::formula(const LinearForm& form) const {
  std::vector<std::string> terms;
  if (form.offset != 0) terms.push_back(fmt::format("{}", form.offset));
  for (std::size_t i = 0; i < description_.species.size() + 2; ++i) {
    const double weight = i <= description_.species.size() ? form.weights[i] : form.weights.back();
    std::string name = forms_[i].variable.name;
    if (!std::all_of(name.begin(), name.end(), is_name_character)) name = fmt::format("field(\"{}\")", name);
    if (weight != 0) terms.push_back(weight == 1 ? name : fmt::format("{} * {}", weight, name));
  }
  return join(terms, " + ");
}

}  // namespace flamebrush::flamelet
