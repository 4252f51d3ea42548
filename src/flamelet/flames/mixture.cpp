#include "flamelet/flames/mixture.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "core/units.hpp"

namespace flamebrush::flamelet {
namespace {

std::vector<double> normalised(std::vector<double> amounts) {
  const double sum = std::accumulate(amounts.begin(), amounts.end(), 0.0);
  for (double& amount : amounts) amount /= sum;
  return amounts;
}

std::vector<double> blend(std::vector<double> from, const std::vector<double>& to, double share) {
  for (std::size_t k = 0; k < from.size(); ++k) from[k] = std::lerp(from[k], to[k], share);
  return from;
}

/// The mean by mass of a property of the species.
double mass_average(const Mixture& gas, chemistry::Rows chemistry::SpeciesThermo::*property) {
  std::vector<double> values(gas.mass_fractions.size());
  std::vector<double*> rows;
  for (double& value : values) rows.push_back(&value);
  chemistry::SpeciesThermo out;
  out.*property = rows.data();
  gas.model->thermo(1, &gas.temperature, out);
  return std::inner_product(values.begin(), values.end(), gas.mass_fractions.begin(), 0.0);
}

/// A name with its amount, and where it was written.
struct Ingredient {
  std::string name;
  double amount;
  Place place;
};

/// Splits "O2:1, N2:3.76", where spaces may stand for the commas.
std::vector<Ingredient> parse_ingredients(const Setting& setting) {
  std::vector<Ingredient> ingredients;
  for (std::string_view rest = trim(setting.text()); !rest.empty();) {
    const std::size_t colon = rest.find(':');
    const std::string_view tail = colon == std::string_view::npos ? "" : trim(rest.substr(colon + 1));
    const std::size_t end = std::min(tail.find_first_of(", \t"), tail.size());
    const auto amount = parse_number(tail.substr(0, end));
    if (!amount || !std::isfinite(*amount)) {
      setting.fail(
          fmt::format("cannot read '{}' as a composition. Write it like CH4, or \"O2:1, N2:3.76\".", rest));
    }
    ingredients.push_back({std::string(trim(rest.substr(0, colon))), *amount, setting.place()});
    rest = tail.substr(std::min(tail.find_first_not_of(", \t", end), tail.size()));
  }
  return ingredients;
}

std::vector<Ingredient> read_ingredients(const Setting& setting) {
  if (setting.is_map()) {
    std::vector<Ingredient> ingredients;
    for (const Setting& entry : setting.entries())
      ingredients.push_back({entry.key(), entry.number(), entry.key_place()});
    return ingredients;
  }
  const std::string text(trim(setting.text()));
  if (text.find(':') != std::string::npos) return parse_ingredients(setting);
  return {{text, 1, setting.place()}};
}

std::vector<double> read_mass_fractions(const Setting& mixture, const Mixture& gas) {
  const chemistry::Description& description = gas.model->description();
  const Setting& moles = mixture["mole_fractions"];
  const Setting& masses = mixture["mass_fractions"];
  const bool by_ratio = mixture["fuel"] || mixture["oxidizer"] || mixture["equivalence_ratio"];
  if ((moles ? 1 : 0) + (masses ? 1 : 0) + (by_ratio ? 1 : 0) != 1) {
    mixture.fail(
        "give the composition in exactly one way: 'fuel', 'oxidizer' and 'equivalence_ratio'; or "
        "'mole_fractions'; "
        "or 'mass_fractions'.");
  }
  if (by_ratio) {
    const auto [fuel, oxidizer] = read_fuel_and_oxidizer(mixture, gas);
    const double ratio = mixture.at("equivalence_ratio").number();
    if (ratio < 0) mixture["equivalence_ratio"].fail("'equivalence_ratio' cannot be negative.");
    return blend(oxidizer.mass_fractions, fuel.mass_fractions, fuel_share(fuel, oxidizer, ratio));
  }
  return moles ? to_mass_fractions(read_composition(moles, description), description)
               : read_composition(masses, description);
}

/// A bare number in another unit, such as 1 for 1 atm or 25 for 25 degrees Celsius, falls outside the limits.
double read_within(const Setting& setting, const char* unit, double lowest, double highest) {
  const double value = setting.quantity(unit);
  if (value < lowest || value > highest) {
    setting.fail(fmt::format(
        "a {} of {:g} {} is outside the range from {:g} to {:g} {}. A number without a unit is in {}.",
        setting.key(), value, unit, lowest, highest, unit, unit));
  }
  return value;
}

}  // namespace

double Mixture::molar_mass() const {
  const auto& species = model->description().species;
  double moles = 0;
  for (std::size_t k = 0; k < species.size(); ++k) moles += mass_fractions[k] / species[k].molar_mass;
  return 1 / moles;
}

double Mixture::density() const { return pressure * molar_mass() / (gas_constant * temperature); }

double Mixture::enthalpy() const { return mass_average(*this, &chemistry::SpeciesThermo::enthalpy); }

double Mixture::heat_capacity() const {
  return mass_average(*this, &chemistry::SpeciesThermo::heat_capacity);
}

double Mixture::conductivity() const {
  std::vector<const double*> rows;
  for (const double& fraction : mass_fractions) rows.push_back(&fraction);
  const double rho = density();
  double value = 0;
  model->transport({1, &rho, &temperature, rows.data()}, {.conductivity = &value});
  return value;
}

std::size_t Mixture::most_abundant() const {
  return std::max_element(mass_fractions.begin(), mass_fractions.end()) - mass_fractions.begin();
}

void Mixture::set_enthalpy(double wanted) {
  for (int iteration = 0; iteration < 10; ++iteration) temperature += (wanted - enthalpy()) / heat_capacity();
}

Mixture mix(const Mixture& gas, const Mixture& other, double share) {
  Mixture mixed{gas.model, std::lerp(gas.temperature, other.temperature, share), gas.pressure,
                blend(gas.mass_fractions, other.mass_fractions, share)};
  mixed.set_enthalpy(std::lerp(gas.enthalpy(), other.enthalpy(), share));
  return mixed;
}

double oxygen_demand(const std::vector<double>& mass_fractions, const chemistry::Description& description) {
  double demand = 0;
  for (std::size_t e = 0; e < description.elements.size(); ++e) {
    const std::string element = to_lower(description.elements[e].name);
    const double per_atom = element == "c" || element == "s" ? 1
                            : element == "h"                 ? 0.25
                            : element == "o"                 ? -0.5
                                                             : 0;
    for (std::size_t k = 0; k < mass_fractions.size(); ++k) {
      demand +=
          per_atom * description.species[k].atoms[e] * mass_fractions[k] / description.species[k].molar_mass;
    }
  }
  return demand;
}

std::pair<Mixture, Mixture> read_fuel_and_oxidizer(const Setting& mixture, const Mixture& gas) {
  const chemistry::Description& description = gas.model->description();
  const Setting& oxidizer_setting = mixture.at("oxidizer");
  const bool is_air = oxidizer_setting.is_scalar() && to_lower(trim(oxidizer_setting.text())) == "air";
  const auto stream = [&](const Setting& setting) {
    return Mixture{gas.model, gas.temperature, gas.pressure,
                   to_mass_fractions(read_composition(setting, description), description)};
  };
  const Mixture fuel = stream(mixture.at("fuel"));
  const Mixture oxidizer =
      stream(is_air ? Setting::parse("{O2: 1, N2: 3.76}", "'oxidizer: air'") : oxidizer_setting);
  constexpr double round_off = 1e-10;  // [mol/kg]
  if (oxygen_demand(fuel.mass_fractions, description) < round_off)
    mixture["fuel"].fail("this fuel needs no oxygen to burn. Are 'fuel' and 'oxidizer' swapped?");
  if (oxygen_demand(oxidizer.mass_fractions, description) > -round_off)
    oxidizer_setting.fail("this oxidizer has no oxygen to spare. Add O2, or write 'air'.");
  return {fuel, oxidizer};
}

double fuel_share(const Mixture& fuel, const Mixture& oxidizer, double ratio) {
  const double supply = -oxygen_demand(oxidizer.mass_fractions, fuel.model->description());
  return ratio * supply / (ratio * supply + oxygen_demand(fuel.mass_fractions, fuel.model->description()));
}

double read_temperature(const Setting& setting) { return read_within(setting, "K", 100, 6000); }

double read_pressure(const Setting& setting) { return read_within(setting, "Pa", 200, 1e9); }

Mixture read_stream(const Setting& stream, Mixture gas) {
  stream.allow_only({"mole_fractions", "mass_fractions", "temperature"});
  if (!stream["mole_fractions"] == !stream["mass_fractions"])
    stream.fail("give this stream either 'mole_fractions' or 'mass_fractions'.");
  gas.mass_fractions = read_mass_fractions(stream, gas);
  gas.temperature = read_temperature(stream.at("temperature"));
  return gas;
}

std::optional<std::size_t> find_species(std::string_view name, const chemistry::Description& description) {
  std::optional<std::size_t> found;
  int n_found = 0;
  for (std::size_t k = 0; k < description.species.size(); ++k) {
    if (description.species[k].name == name) return k;
    if (to_lower(description.species[k].name) != to_lower(name)) continue;
    found = k;
    ++n_found;
  }
  return n_found == 1 ? found : std::nullopt;
}

std::vector<double> to_mass_fractions(std::vector<double> moles, const chemistry::Description& description) {
  for (std::size_t k = 0; k < moles.size(); ++k) moles[k] *= description.species[k].molar_mass;
  return normalised(std::move(moles));
}

std::vector<double> read_composition(const Setting& setting, const chemistry::Description& description) {
  std::vector<double> amounts(description.species.size());
  for (const Ingredient& ingredient : read_ingredients(setting)) {
    const auto species = find_species(ingredient.name, description);
    if (!species) {
      std::vector<std::string> names;
      for (const auto& known : description.species) names.push_back(known.name);
      const std::string hint = did_you_mean(ingredient.name, names);
      ingredient.place.fail(fmt::format("{} has no species '{}'.{}", description.name, ingredient.name,
                                        hint.empty() ? fmt::format(" It has: {}.", join(names)) : hint));
    }
    if (ingredient.amount < 0)
      ingredient.place.fail(fmt::format("the amount of '{}' cannot be negative.", ingredient.name));
    if (amounts[*species] > 0)
      ingredient.place.fail(fmt::format("'{}' appears twice. Keep one.", ingredient.name));
    amounts[*species] = ingredient.amount;
  }
  const double sum = std::accumulate(amounts.begin(), amounts.end(), 0.0);
  if (!std::isnormal(sum))
    setting.fail("these amounts have no usable sum. Give at least one species an amount such as 1.");
  return normalised(amounts);
}

std::shared_ptr<const chemistry::Model> read_model(const Setting& mechanism, const Setting& chemistry,
                                                   const std::shared_ptr<const chemistry::Model>& model) {
  if (!mechanism && !chemistry) return model;
  Setting settings = chemistry;
  if (mechanism) {
    if (chemistry["mechanism"])
      mechanism.fail("'mechanism' is given both here and under 'chemistry'. Keep one.");
    settings.set("mechanism", mechanism);
  }
  const bool inherits = model && !(mechanism && model->description().single_step);
  return chemistry::make_model(settings, inherits ? model->description().source : ChemistrySource{});
}

Mixture read_mixture(const Setting& parent, const std::shared_ptr<const chemistry::Model>& model) {
  const Setting& given = parent["mixture"];
  given.allow_only({"mechanism", "fuel", "oxidizer", "equivalence_ratio", "mole_fractions", "mass_fractions",
                    "temperature", "pressure"});
  Mixture mixture{read_model(given["mechanism"], parent["chemistry"], model)};
  if (!mixture.model) parent.at("mixture").at("mechanism");
  const chemistry::Description& description = mixture.model->description();
  if (const auto& single = description.single_step) {
    if (given)
      given.key_place().fail(fmt::format("{} has its own fresh gas. Remove 'mixture'.", description.name));
    return {mixture.model, single->unburnt_temperature, single->pressure, {1, 0}};
  }
  mixture.mass_fractions = read_mass_fractions(parent.at("mixture"), mixture);
  mixture.temperature = read_temperature(given.at("temperature"));
  mixture.pressure = read_pressure(given.at("pressure"));
  return mixture;
}

}  // namespace flamebrush::flamelet
