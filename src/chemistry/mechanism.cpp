#include "chemistry/mechanism.hpp"

#include <fmt/core.h>

#include "core/text.hpp"

namespace flamebrush::chemistry {

SpeciesValues Reaction::net() const {
  SpeciesValues change = products;
  for (const auto& [k, coefficient] : reactants) {
    if ((change[k] -= coefficient) == 0) change.erase(k);
  }
  return change;
}

std::optional<std::size_t> Mechanism::find_species(const std::string& species_name) const {
  for (std::size_t k = 0; k < species.size(); ++k) {
    if (species[k].name == species_name) return k;
  }
  const std::string lower = to_lower(species_name);
  std::optional<std::size_t> found;
  for (std::size_t k = 0; k < species.size(); ++k) {
    if (to_lower(species[k].name) != lower) continue;
    if (found) return std::nullopt;
    found = k;
  }
  return found;
}

std::size_t Mechanism::species_at(const std::string& species_name, const Place& place) const {
  if (const auto found = find_species(species_name)) return *found;
  std::vector<std::string> names;
  for (const Species& known : species) names.push_back(known.name);
  const std::string hint = did_you_mean(species_name, names);
  place.fail(fmt::format("the phase '{}' has no species '{}'.{}", phase, species_name,
                         hint.empty() ? " Add it to the phase, or remove it here." : hint));
}

std::optional<std::string> Mechanism::species_without_transport() const {
  for (std::size_t k = 0; k < species.size(); ++k) {
    if (!molecules[k]) return species[k].name;
  }
  return std::nullopt;
}

}  // namespace flamebrush::chemistry
