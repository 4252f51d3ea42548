#include "io/dataset/openfoam_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace flamebrush::io {
namespace {

using Stored = std::vector<StoredName>;

/// The solvers' names, and ours. They win over any other spelling.
constexpr std::pair<std::string_view, std::string_view> solver_names[] = {{"U", "u"},
                                                                          {"T", "T"},
                                                                          {"p", "p"},
                                                                          {"rho", "rho"},
                                                                          {"Qdot", "heat_release"},
                                                                          {"gas_Q", "heat_release"},
                                                                          {"thermo:rho", "rho"},
                                                                          {"thermo:mu", "mu"}};

/// A field whose file is damaged has no unit. It gets its usual name, so that a run which needs it says why.
bool is_in(const StoredName& stored, std::string_view unit) {
  const std::optional<Unit> own = try_unit(stored.unit);
  return stored.unit.empty() || (own && !unit.empty() && own->dimension == parse_unit(unit).dimension);
}

/// Those that the mechanism lists. Without one, formulas in capitals, if a molecule is among them.
std::set<std::string> find_species(const Stored& stored, const Convention& convention) {
  std::set<std::string> species(convention.species.begin(), convention.species.end());
  if (convention.knows_all_species) return species;
  std::set<std::string> formulas;
  for (const StoredName& field : stored) {
    const std::string name = field.text();
    if (is_in(field, "1") && is_formula(name) && species_name(name) == name) formulas.insert(name);
  }
  if (!formulas.contains("CH")) formulas.erase("C");  // More often a progress variable.
  const auto is_molecule = [](const std::string& name) {
    return name.find_first_of("23456789") != std::string::npos;
  };
  if (std::any_of(formulas.begin(), formulas.end(), is_molecule)) species.merge(formulas);
  return species;
}

Meaning named(const StoredName& stored, std::string name, std::string reason) {
  const std::optional<Unit> unit = stored.unit.empty() ? std::nullopt : try_unit(stored.unit);
  Meaning meaning{.name = std::move(name),
                  .unit_text = stored.unit,
                  .reason = std::move(reason),
                  .spelling = {stored.name, unit, stored.name, stored.unit}};
  if (unit) meaning.unit = StoredUnit{*unit};
  return meaning;
}

}  // namespace

void apply_openfoam_names(const Stored& stored, const Convention& convention, const Setting& keys,
                          Naming& naming) {
  std::set<std::string> taken;
  std::vector<bool> is_settled(stored.size());
  const auto settle = [&](std::size_t i, const std::string& name, const std::string& reason) {
    const std::string unit = name.starts_with("Y_") ? "1" : standard_unit(name);
    if (is_settled[i] || !is_in(stored[i], unit) || !taken.insert(name).second) return;
    naming.meanings[i] = named(stored[i], name, name == stored[i].text() ? "" : reason);
    is_settled[i] = true;
  };
  for (const auto& [theirs, ours] : solver_names) {
    for (std::size_t i = 0; i < stored.size(); ++i) {
      if (stored[i].name == theirs && stored[i].component.empty() == (ours != "u"))
        settle(i, std::string(ours) + stored[i].component, "OpenFOAM's name");
    }
  }
  const std::set<std::string> species = find_species(stored, convention);
  const bool in_moles = keys["fractions"] && keys["fractions"].choice({"mass", "mole"}) == 1;
  for (std::size_t i = 0; i < stored.size(); ++i) {
    const std::string name = stored[i].text();
    if (species.contains(name))
      settle(i, (in_moles ? "X_" : "Y_") + name,
             in_moles ? "by the key 'fractions'" : "a species' mass fraction");
    if (name.starts_with("R_") && species.contains(name.substr(2)))
      settle(i, "omega_" + name.substr(2), "laminarSMOKE's name");
  }
  for (std::size_t i = 0; i < stored.size(); ++i) {
    const StoredName& field = stored[i];
    Meaning& meaning = naming.meanings[i];
    if (is_settled[i]) continue;
    if (field.text() == "p") {
      // Its level is arbitrary, so not even a density would make it the pressure of the gas law.
      const bool is_kinematic = is_in(field, "m^2/s^2");
      meaning = named(field, is_kinematic ? "p_kinematic" : "p_stored", "it is no thermodynamic pressure");
      naming.note(fmt::format("'p' is {}, so it is called {} and stays out of the gas law.",
                              is_kinematic ? "kinematic" : "not in Pa", meaning.name));
    } else if (field.unit.find("mol") != std::string::npos) {
      // So its molar mass W must not replace ours.
      meaning = named(field, field.text() == "W" ? "W_stored" : field.text(), "");
      naming.note(
          "dimensions are read in mol, but OpenFOAM's thermophysical models count in kmol. For fields that "
          "they wrote, say so with 'units' under 'input'.");
    } else if (field.name.ends_with("_0") && !species_of(field.name).empty()) {
      meaning = named(field, "previous_" + field.text(), "it is of the previous step");
    } else if (field.name.size() == 1 || taken.contains(meaning.name) ||
               standard_unit(meaning.name).empty()) {
      meaning = named(field, field.text(), "");
    }
  }
}

}  // namespace flamebrush::io
