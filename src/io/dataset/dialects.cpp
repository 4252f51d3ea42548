#include "io/dataset/dialects.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "io/dataset/openfoam_names.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io {
namespace {

using Stored = std::vector<StoredName>;

/// A stored name, in which * stands for a species.
struct PeleName {
  std::string_view stored;
  std::string_view name;    ///< Ours, to which the species is added. Empty if the variable keeps its own.
  std::string_view unit;    ///< In SI. PeleC stores the same dimension in CGS.
  bool per_volume = false;  ///< Holds the density times our variable.
};

// The first match counts. What `interpret` already knows is not listed.
// PeleC's D(k) multiplies grad X_k (its Derive.cpp and Diffterm.H). PeleLMeX's D_k is that times W / W_k
// (getTransportCoeff, called from PeleLMeX_DeriveFunc.cpp).
constexpr PeleName pele_names[] = {{"RhoRT", "p", "Pa"},
                                   {"vfrac", "fluid_fraction", "1"},
                                   {"volFrac", "fluid_fraction", "1"},
                                   {"I_R(*)", "omega_", "kg/m^3/s"},
                                   {"rho_omega_*", "omega_", "kg/m^3/s"},
                                   {"D_*", "rho_D_", "kg/m/s"},
                                   {"D(*)", "molar_rho_D_", "kg/m/s"},
                                   {"xmom", "u_x", "kg/m^2/s", true},
                                   {"ymom", "u_y", "kg/m^2/s", true},
                                   {"zmom", "u_z", "kg/m^2/s", true},
                                   {"rho_E", "", "J/m^3"},
                                   {"rho_e", "", "J/m^3"},
                                   {"rho_adv_*", "", ""},
                                   {"rho_aux_*", "", ""},
                                   {"rho.Y(*)", "Y_", "kg/m^3", true},
                                   {"rho_*", "Y_", "kg/m^3", true},
                                   {"rhoh", "", "J/m^3"},
                                   {"eint_E", "", "J/kg"},
                                   {"eint_e", "", "J/kg"},
                                   {"avg_pressure", "", "Pa"},
                                   {"gradpx", "", "Pa/m"},
                                   {"gradpy", "", "Pa/m"},
                                   {"gradpz", "", "Pa/m"},
                                   {"divu", "", "1/s"},
                                   {"mag_vort", "", "1/s"},
                                   {"magvort", "", "1/s"},
                                   {"magvel", "", "m/s"},
                                   {"soundspeed", "", "m/s"},
                                   {"cv", "", "J/kg/K"},
                                   {"bulk_viscosity", "", "Pa*s"},
                                   {"mixture_fraction", "", "1"},
                                   {"progress_variable", "", "1"}};

/// What * stands for, if the name fits.
std::optional<std::string> match(std::string_view pattern, std::string_view name) {
  const std::size_t star = pattern.find('*');
  if (star == std::string_view::npos) return pattern == name ? std::optional<std::string>("") : std::nullopt;
  if (name.size() < pattern.size() || !name.starts_with(pattern.substr(0, star)) ||
      !name.ends_with(pattern.substr(star + 1)))
    return std::nullopt;
  return std::string(name.substr(star, name.size() - pattern.size() + 1));
}

bool holds(const Stored& stored, std::initializer_list<std::string_view> names) {
  return std::any_of(stored.begin(), stored.end(), [&](const StoredName& one) {
    return std::find(names.begin(), names.end(), one.name) != names.end();
  });
}

bool means(const Naming& naming, const std::string& name) {
  return std::any_of(naming.meanings.begin(), naming.meanings.end(),
                     [&](const Meaning& meaning) { return meaning.name == name; });
}

Spelling spelling_of(const StoredName& stored, Dialect dialect) {
  if (dialect == Dialect::exact) {
    const bool is_known = !stored.unit.empty() && !standard_unit(stored.name).empty();
    return {stored.name, try_unit(stored.unit), stored.name, stored.unit,
            is_known ? loose_unit(stored.unit) : std::nullopt};
  }
  if (dialect == Dialect::compact) return interpret_compact(stored.name);
  if (stored.unit.empty()) return interpret(stored.name);
  if (stored.unit == "-" || try_unit(stored.unit)) return interpret(stored.name + " [" + stored.unit + "]");
  Spelling spelling = interpret(stored.name);
  if (spelling.unit) return spelling;
  spelling.unit_text = stored.unit;
  spelling.possible_unit = loose_unit(stored.unit);
  return spelling;
}

Meaning first_reading(const StoredName& stored, Dialect dialect) {
  Meaning meaning{.spelling = spelling_of(stored, dialect)};
  Spelling& spelling = meaning.spelling;
  meaning.name = spelling.name;
  meaning.unit_text = spelling.unit_text;
  if (spelling.unit) meaning.unit = StoredUnit{*spelling.unit};
  // A unit in brackets is no part of a name, even if it contradicts it: the resolver settles that.
  if (spelling.unit && meaning.name.starts_with(spelling.stem) &&
      meaning.name.size() > spelling.stem.size() &&
      (meaning.name.ends_with(']') || meaning.name.ends_with(')')))
    meaning.name = spelling.stem;
  if (!stored.component.empty()) {
    const std::string lower = to_lower(spelling.stem);
    const bool velocity =
        meaning.name == "u_x" || meaning.name == "u_y" || lower == "velocity" || lower == "vel";
    meaning.name =
        (velocity ? "u" : (meaning.name == "u_z" ? spelling.stem : meaning.name)) + stored.component;
  }
  return meaning;
}

/// Whether the file spells this species in lower case.
bool in_lower_case(const Meaning& meaning, const std::string& species) {
  return meaning.spelling.stem.ends_with(to_lower(species));
}

/// omega_c is the rate of c, D_h a thermal diffusivity and Y_o the oxidiser: a small letter is an atom only
/// where molecules are in small letters too. Even there, carbon comes with CH and without a variable c.
void keep_small_letters(Naming& naming) {
  const bool molecules_are_small =
      std::any_of(naming.meanings.begin(), naming.meanings.end(), [](const Meaning& meaning) {
        const std::string species = species_of(meaning.name);
        return species.size() > 1 && in_lower_case(meaning, species);
      });
  const bool has_carbon = (means(naming, "Y_CH") || means(naming, "X_CH")) && !means(naming, "c");
  for (Meaning& meaning : naming.meanings) {
    const std::string species = species_of(meaning.name);
    const bool spelled_out = to_lower(meaning.spelling.stem).find("fraction") != std::string::npos;
    if (species.size() != 1 || !in_lower_case(meaning, species) || spelled_out) continue;
    if (molecules_are_small && (species != "C" || has_carbon)) continue;
    meaning.name = meaning.spelling.stem;
    meaning.reason = "a small letter is no species";
  }
}

/// SENGA2, known by its names for density, temperature and velocity, gives mass fractions a species' bare
/// name.
void name_senga_species(const Stored& stored, Naming& naming) {
  if (!holds(stored, {"DRUN", "TRUN", "URUN"})) return;
  for (std::size_t i = 0; i < stored.size(); ++i) {
    const std::string name = stored[i].text();
    const bool is_rate = name.starts_with("RRTE_");
    if (!is_rate && !is_formula(name) && !holds(stored, {"RRTE_" + name})) continue;
    naming.meanings[i].name = is_rate ? "omega_" + name.substr(5) : "Y_" + name;
    naming.meanings[i].reason = "SENGA2's name";
  }
}

UnitSystem plotfile_units(const Stored& stored, Naming& naming) {
  if (holds(stored, {"Temp", "xmom", "rho_E", "heatRelease"})) {
    naming.note(
        "the plotfile has PeleC's variables, so it is converted from CGS. If it is in SI, add 'units: SI' "
        "under 'input'.");
    return UnitSystem::cgs;
  }
  return holds(stored, {"temp", "RhoRT", "rhoh", "HeatRelease"}) ? UnitSystem::si : UnitSystem::unstated;
}

/// A conserved variable becomes ours only where the plotfile lacks ours.
void apply_pele_name(const std::string& stored, bool has_density, Meaning& meaning, const Naming& naming) {
  for (const PeleName& known : pele_names) {
    const std::optional<std::string> species = match(known.stored, stored);
    if (!species) continue;
    const std::string name = std::string(known.name) + *species;
    // Such as rho_u, rho_D or D_t, which are of no species.
    if (!known.name.empty() && known.stored.ends_with('*') &&
        (*species == "D" || species->starts_with("D_") ||
         (*species == to_lower(*species) && (species->size() == 1 || !is_formula(*species)))))
      return;
    meaning.times_density = known.per_volume && has_density && !means(naming, name);
    if (meaning.times_density || (!known.per_volume && !known.name.empty())) {
      meaning = {.name = name,
                 .reason = meaning.times_density ? "Pele's name, divided by the density" : "Pele's name",
                 .times_density = meaning.times_density,
                 .spelling = {.stem = stored}};
    } else if (!known.unit.empty()) {
      const Unit si = parse_unit(known.unit);
      const bool cgs = naming.units == UnitSystem::cgs;
      meaning = {stored,
                 StoredUnit{cgs ? cgs_unit(si.dimension) : si},
                 cgs ? cgs_text(si.dimension) : std::string(known.unit),
                 "its own name, in Pele's unit",
                 false,
                 {.stem = stored, .unit_text = std::string(known.unit)}};
    }
    return;
  }
}

bool is_profile(Dialect dialect) {
  return dialect == Dialect::columns || dialect == Dialect::cantera || dialect == Dialect::pele_flame;
}

void name_flame_columns(const Stored& stored, Dialect dialect, Naming& naming) {
  if (stored.size() >= 3 && naming.meanings[0].name == "T" && naming.meanings[1].spelling.stem == "V" &&
      naming.meanings[1].name == "u_y" && naming.meanings[2].name == "rho" && !means(naming, "u_x")) {
    naming.meanings[1].name = "u_x";
    naming.meanings[1].reason = "PREMIX's name";
  }
  for (Meaning& meaning : naming.meanings) {
    const std::string lower = to_lower(meaning.spelling.stem);
    if (lower == "velocity") meaning.name = "u_x";
    if (dialect != Dialect::cantera || meaning.unit || (lower != "d" && lower != "lambda")) continue;
    meaning.reason = "Cantera's name";
    meaning.name = lower == "d" ? "rho" : "Lambda";  // Not the diffusivity, nor the conductivity.
    if (lower == "lambda") meaning.unit = StoredUnit{parse_unit(meaning.unit_text = "Pa/m^2")};
  }
}

/// The name of a column that may hold a fraction, without its unit; empty for any other.
std::string bare_name(const Meaning& meaning) {
  const Spelling& spelling = meaning.spelling;
  if (!standard_unit(meaning.name).empty() || (meaning.unit && !(meaning.unit->dimension == Dimension{})))
    return "";
  const bool is_share = spelling.possible_unit && spelling.possible_unit->dimension == Dimension{};
  return is_share ? spelling.stem : meaning.name;
}

/// Points to the key `fractions` if several fields bear a species' name, and none is a fraction yet.
void hint_at_fractions(const Setting& keys, const std::string& source, Naming& naming) {
  std::vector<std::string> formulas;
  for (const Meaning& meaning : naming.meanings) {
    if (!species_of(meaning.name).empty() && standard_unit(meaning.name) == "1") return;
    const std::string name = bare_name(meaning);
    if (name.size() > 1 && is_formula(name) && !keys["names"][name]) formulas.push_back(name);
  }
  if (formulas.size() < 2 || keys["names"]["<k>"]) return;
  naming.note(
      fmt::format("{}: {} are named like species. If they are fractions, add 'fractions: mass' or "
                  "'fractions: mole' under 'input'.",
                  source, brief_list(formulas)));
}

/// Names the variables that bear only a species' name. Nothing in them tells mass from mole fractions.
void name_bare_species(const Stored& stored, const Convention& convention, const Setting& keys,
                       const std::string& source, Naming& naming) {
  const auto molecule =
      std::find_if(naming.meanings.begin(), naming.meanings.end(), [](const Meaning& meaning) {
        const std::string name = bare_name(meaning);
        return is_formula(name) && name.find_first_of("23456789") != std::string::npos;
      });
  if (molecule == naming.meanings.end()) return;
  Fractions fractions = convention.fractions;
  if (keys["fractions"])
    fractions = keys["fractions"].choice({"mass", "mole"}) == 0 ? Fractions::mass : Fractions::mole;
  if (fractions == Fractions::unknown) {
    if (!is_profile(convention.dialect)) return hint_at_fractions(keys, source, naming);
    const std::string& name = stored[molecule - naming.meanings.begin()].name;
    if (keys["names"][name] || keys["names"]["<k>"]) return;
    Place{source}.fail(
        fmt::format("the column '{}' may hold mass or mole fractions. Add the key 'fractions: mass' or "
                    "'fractions: mole'.",
                    name));
  }
  // Among species in capitals, c and h are a progress variable and an enthalpy, Co a Courant number and No a
  // row's number. Only a molecule such as h2o or H2o shows that species are spelt otherwise.
  bool respelt = false;
  bool small = false;
  for (const Meaning& meaning : naming.meanings) {
    const std::string name = bare_name(meaning);
    if (name.find_first_of("23456789") == std::string::npos || species_name(name) == name) continue;
    respelt = true;
    small = small || name == to_lower(name);
  }
  const bool has_carbon = means(naming, "ch");
  const bool has_methylidyne = means(naming, "CH");
  for (Meaning& meaning : naming.meanings) {
    const std::string name = bare_name(meaning);
    const bool in_style = species_name(name) == name || (name == to_lower(name) ? small : respelt && !small);
    const bool species = convention.dialect == Dialect::pele_flame
                             ? !name.empty()
                             : is_formula(name) && in_style && (name != "c" || has_carbon);
    // Among fields, C is more often a progress variable.
    if (!species || (name == "C" && !is_profile(convention.dialect) && !has_methylidyne)) continue;
    meaning.name = (fractions == Fractions::mass ? "Y_" : "X_") + species_name(name);
    meaning.reason = fmt::format("a {} fraction, by {}", fractions == Fractions::mass ? "mass" : "mole",
                                 keys["fractions"] ? "the key 'fractions'" : "the file's density or layout");
  }
}

}  // namespace

Naming read_dialect(const Stored& stored, const Convention& convention, const Setting& keys,
                    const std::string& source) {
  const Dialect dialect = convention.dialect;
  Naming naming{.units = convention.units};
  if (const Setting& units = system_key(keys))
    naming.units = units.choice({"SI", "CGS"}) == 0 ? UnitSystem::si : UnitSystem::cgs;
  for (const StoredName& name : stored) naming.meanings.push_back(first_reading(name, dialect));
  if (dialect == Dialect::exact) {
    if (keys["fractions"]) name_bare_species(stored, convention, keys, source, naming);
    return naming;
  }
  keep_small_letters(naming);
  if (dialect == Dialect::openfoam) {
    apply_openfoam_names(stored, convention, keys, naming);
    return naming;
  }
  if (dialect == Dialect::plotfile) {
    if (naming.units == UnitSystem::unstated) naming.units = plotfile_units(stored, naming);
    for (std::size_t i = 0; i < stored.size(); ++i)
      apply_pele_name(stored[i].name, holds(stored, {"density"}), naming.meanings[i], naming);
  } else if (is_profile(dialect)) {
    name_flame_columns(stored, dialect, naming);
  }
  name_senga_species(stored, naming);
  name_bare_species(stored, convention, keys, source, naming);
  return naming;
}

}  // namespace flamebrush::io
