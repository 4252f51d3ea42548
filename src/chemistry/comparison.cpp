#include "chemistry/comparison.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "core/text.hpp"

namespace flamebrush::chemistry {
namespace {

using BySpecies = std::map<std::string, double>;  ///< By the name in lower case.

std::string different_constants(const Description& first, const Description& second) {
  const Setting own = Setting::parse(first.source.settings, "");
  const Setting other = Setting::parse(second.source.settings, "");
  std::vector<std::string> differences;
  for (const Setting& entry : own.entries()) {
    const Setting& partner = other[entry.key()];
    if (entry.key() != "model" && std::abs(entry.number() / partner.number() - 1) > 1e-6)
      differences.push_back(fmt::format("{} is {} against {}", entry.key(), entry.text(), partner.text()));
  }
  return join(differences);
}

struct Turnover {
  BySpecies production, destruction;  ///< [kg/m^3/s]
};

Turnover turnover_of(const Model& model, const BySpecies& composition, double temperature) {
  const double density = 0.25;
  Turnover turnover;
  const double none = 0;
  std::vector<const double*> fractions;
  std::vector<double*> production;
  std::vector<double*> destruction;
  for (const Species& species : model.description().species) {
    const std::string name = to_lower(species.name);
    fractions.push_back(composition.contains(name) ? &composition.at(name) : &none);
    production.push_back(&turnover.production[name]);
    destruction.push_back(&turnover.destruction[name]);
  }
  model.rates({1, &density, &temperature, fractions.data()},
              {.production = production.data(), .destruction = destruction.data()});
  return turnover;
}

/// Of the gross rates, in a gas of the species that both have.
bool have_same_rates(const Model& first, const Model& second) {
  BySpecies composition;
  for (const Species& one : first.description().species) {
    for (const Species& other : second.description().species) {
      if (to_lower(one.name) == to_lower(other.name)) composition[to_lower(one.name)] = 0.02;
    }
  }
  for (const double temperature : {900.0, 1800.0}) {
    Turnover own = turnover_of(first, composition, temperature);
    Turnover other = turnover_of(second, composition, temperature);
    for (const auto part : {&Turnover::production, &Turnover::destruction}) {
      for (const auto& [name, fraction] : composition) {
        const double a = (own.*part)[name];
        const double b = (other.*part)[name];
        if (std::abs(a - b) > 0.01 * std::max(a, b)) return false;
      }
    }
  }
  return !composition.empty();
}

}  // namespace

std::string difference_between(const Model& first, const Model& second) {
  const Description& own = first.description();
  const Description& other = second.description();
  if (&first == &second) return "";
  if (own.single_step && own.name == other.name) return different_constants(own, other);
  if (!own.single_step && !other.single_step && have_same_rates(first, second)) return "";
  return fmt::format("{} has other rates than {}", own.name, other.name);
}

}  // namespace flamebrush::chemistry
