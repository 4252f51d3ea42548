#include "chemistry/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/text.hpp"

namespace flamebrush::chemistry {
namespace {

/// Products less reactants, by the species' name in lower case.
using Change = std::map<std::string, double>;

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

Change change_of(const Description& description, const ReactionSummary& reaction, double direction) {
  Change change;
  for (const auto& [k, count] : reaction.products)
    change[to_lower(description.species[k].name)] += direction * count;
  for (const auto& [k, count] : reaction.reactants)
    change[to_lower(description.species[k].name)] -= direction * count;
  std::erase_if(change, [](const auto& entry) { return entry.second == 0; });
  return change;
}

std::set<std::string> reacting_species(const Description& description) {
  std::set<std::string> names;
  for (const ReactionSummary& reaction : description.reactions) {
    for (const auto& [name, count] : change_of(description, reaction, 1)) names.insert(name);
  }
  return names;
}

/// The rates [mol/m^3/s] of all that happens in a gas of equal masses of these species.
std::map<Change, double> rates_in(const Model& model, const std::set<std::string>& gas, double temperature) {
  const Description& description = model.description();
  const double density = 0.25;
  const std::array<double, 2> fraction{0, 0.02};
  std::vector<const double*> fractions;
  for (const Species& species : description.species)
    fractions.push_back(&fraction[gas.count(to_lower(species.name))]);
  const std::size_t n = description.reactions.size();
  std::vector<double> values(2 * n);
  std::vector<double*> rows;
  for (double& value : values) rows.push_back(&value);
  model.rates({1, &density, &temperature, fractions.data()},
              {.forward = rows.data(), .reverse = rows.data() + n});

  std::map<Change, double> rates;
  for (std::size_t i = 0; i < 2 * n; ++i) {
    if (values[i] != 0)
      rates[change_of(description, description.reactions[i % n], i < n ? 1 : -1)] += values[i];
  }
  return rates;
}

/// Among the species that react in both, so that added nitrogen chemistry is no difference.
bool have_same_rates(const Model& first, const Model& second) {
  std::set<std::string> gas = reacting_species(first.description());
  const std::set<std::string> of_second = reacting_species(second.description());
  std::erase_if(gas, [&](const std::string& name) { return !of_second.contains(name); });
  const auto agree = [](const auto& a, const auto& b) {
    return a.first == b.first && std::abs(a.second / b.second - 1) < 0.01;
  };
  return !gas.empty() && std::ranges::all_of(std::array{900.0, 1800.0}, [&](double temperature) {
    return std::ranges::equal(rates_in(first, gas, temperature), rates_in(second, gas, temperature), agree);
  });
}

}  // namespace

std::string difference_between(const Model& first, const Model& second) {
  const Description& own = first.description();
  const Description& other = second.description();
  if (own.source.settings == other.source.settings &&
      own.source.mechanism_text == other.source.mechanism_text)
    return "";
  if (own.single_step && own.name == other.name) return different_constants(own, other);
  if (!own.single_step && !other.single_step && have_same_rates(first, second)) return "";
  return fmt::format("{} has other rates than {}", own.name, other.name);
}

}  // namespace flamebrush::chemistry
