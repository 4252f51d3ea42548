#include "io/readers/pele_flame.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::io {
namespace {

constexpr std::size_t temperature = 1;
constexpr std::size_t density = 3;
constexpr std::size_t first_species = 4;

/// [g/mol], from a name such as CH2(S) or nC7H16; 0 if it is no formula.
double molar_mass(const std::string& species) {
  constexpr std::pair<std::string_view, double> atoms[] = {{"ar", 39.95}, {"he", 4.0026}, {"cl", 35.45},
                                                           {"c", 12.011}, {"h", 1.008},   {"o", 15.999},
                                                           {"n", 14.007}};
  if (!is_formula(species)) return 0;
  const std::string lower = to_lower(species);
  std::string_view rest = lower;
  // The mark of an isomer, as in nC7H16 or i-C4H8, stands before a chain of carbon.
  const std::size_t chain = rest.find('c');
  if (chain <= 2 && chain + 1 < rest.size() && rest[chain + 1] >= '2' && rest[chain + 1] <= '9' &&
      rest[0] != 'h')
    rest.remove_prefix(chain);
  for (double mass = 0;;) {
    const auto* atom = std::find_if(std::begin(atoms), std::end(atoms),
                                    [&](const auto& one) { return rest.starts_with(one.first); });
    if (atom == std::end(atoms)) return mass;
    rest.remove_prefix(atom->first.size());
    const std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789"));
    rest.remove_prefix(digits.size());
    mass += atom->second * parse_number(digits).value_or(1);
  }
}

/// How much the pressure of the gas law varies along the flame, relative to its mean.
double pressure_spread(const TextTable& table, Fractions fractions) {
  const std::size_t n_rows = table.lines.size();
  std::vector<double> moles(n_rows);
  std::vector<double> masses(n_rows);
  for (std::size_t column = first_species; column < table.columns.size(); ++column) {
    const double mass = molar_mass(table.names[column]);
    for (std::size_t row = 0; row < n_rows && mass > 0; ++row) {
      const double amount = table.columns[column][row] / (fractions == Fractions::mass ? mass : 1);
      moles[row] += amount;
      masses[row] += amount * mass;
    }
  }
  std::vector<double> pressures;
  for (std::size_t row = 0; row < n_rows; ++row)
    pressures.push_back(table.columns[density][row] * table.columns[temperature][row] * moles[row] /
                        masses[row]);
  const auto [low, high] = std::minmax_element(pressures.begin(), pressures.end());
  return 2 * (*high - *low) / (*high + *low);
}

/// A flame's pressure is uniform, and only the right kind of fractions shows it so.
Fractions fractions_by_density(const TextTable& table) {
  constexpr double noise = 1e-4;  // Of rounding, and of the molar masses.
  const double by_mass = pressure_spread(table, Fractions::mass);
  const double by_mole = pressure_spread(table, Fractions::mole);
  if (by_mole > 5 * (by_mass + noise)) return Fractions::mass;
  return by_mass > 5 * (by_mole + noise) ? Fractions::mole : Fractions::unknown;
}

}  // namespace

bool is_pele_flame(const TextTable& table) {
  const std::vector<std::string> start{"x", "temp", "u", "rho"};
  return table.is_tecplot && table.names.size() >= start.size() &&
         std::equal(
             start.begin(), start.end(), table.names.begin(),
             [](const std::string& ours, const std::string& stored) { return to_lower(stored) == ours; });
}

Convention pele_flame_convention(const TextTable& table, const Setting& keys, const std::string& source) {
  constexpr double densest_gas = 0.1;  // [g/cm^3], at about 90 bar
  const std::vector<double>& densities = table.columns[density];
  if (!keys["units"] && *std::max_element(densities.begin(), densities.end()) > densest_gas) {
    Place{source}.fail(
        "files with these columns are in CGS, but this density looks like SI. Add the key 'units: SI' or "
        "'units: CGS'.");
  }
  if (!keys["units"])
    log::note(fmt::format("{} has the columns of a Pele flame, so it is read in CGS.", source));
  Convention convention{Dialect::pele_flame, UnitSystem::cgs, fractions_by_density(table)};
  if (keys["fractions"]) return convention;
  const bool in_si = system_key(keys) && system_key(keys).choice({"SI", "CGS"}) == 0;
  if (convention.fractions != Fractions::unknown) {
    log::note(fmt::format("{} holds {} fractions, as its density shows.", source,
                          convention.fractions == Fractions::mass ? "mass" : "mole"));
  } else if (!in_si) {
    convention.fractions = Fractions::mole;
    log::note(fmt::format("{} is taken to hold mole fractions, as Pele's flames do.", source));
  }
  return convention;
}

}  // namespace flamebrush::io
