#include "io/dataset/names.hpp"

#include <algorithm>
#include <cctype>

#include "core/text.hpp"

namespace flamebrush::io {
namespace {

struct Standard {
  std::string_view name;
  std::string_view unit;
  std::string_view aliases;  ///< In lower case without separators, between spaces.
};

constexpr Standard quantities[] = {
    {"rho", "kg/m^3", " rho density dens drun massdensity "},
    {"p", "Pa", " p pressure pres press prun "},
    {"T", "K", " t temp temperature trun "},
    {"u_x", "m/s", " u ux urun xvelocity velocityx velx axialvelocity "},
    {"u_y", "m/s", " v uy vrun yvelocity velocityy vely "},
    {"u_z", "m/s", " w uz wrun zvelocity velocityz velz "},
    {"heat_release", "W/m^3",
     " heatrelease heatreleaserate hrr qdot netheatproductionfromgasphasereactions "},
    {"mu", "Pa*s", " mu viscosity dynamicviscosity "},
    {"lambda", "W/m/K", " lambda conductivity thermalconductivity "},
    {"cp", "J/kg/K", " cp cpmass "},
    {"fluid_fraction", "1", " fluidfraction "}};

/// Quantities of a species. The aliases are what comes before the species' name.
constexpr Standard species_quantities[] = {
    {"Y_", "1", " y massfraction "}, {"X_", "1", " x molefraction "}, {"omega_", "kg/m^3/s", " omega rrte "},
    {"rho_D_", "kg/m/s", " rhod "},  {"molar_rho_D_", "kg/m/s"},      {"D_", "m^2/s", " d "}};

/// The catalogue's other inputs. They have no aliases, and files give these names to other things too.
constexpr Standard other_inputs[] = {{"c", "1"},
                                     {"omega_c", "kg/m^3/s"},
                                     {"diffusion_c", "kg/m^3/s"},
                                     {"D", "m^2/s"},
                                     {"mixture_fraction", "1"},
                                     {"nu_t", "m^2/s"},
                                     {"wall_distance", "m"},
                                     {"u_prime_sgs", "m/s"},
                                     {"epsilon_k", "m^2/s^3"},
                                     {"time_chemical", "s"},
                                     {"time_mixing", "s"}};

bool is_letter(char letter) { return std::isalpha(static_cast<unsigned char>(letter)) != 0; }

bool has_alias(const Standard& standard, std::string_view name) {
  std::string word = to_lower(name);
  std::erase_if(word, [](char letter) { return letter == '_' || letter == ' ' || letter == '-'; });
  return standard.aliases.find(" " + word + " ") != std::string_view::npos;
}

bool fits(const std::optional<Unit>& unit, std::string_view standard) {
  return !unit || unit->dimension == parse_unit(standard).dimension;
}

/// The standard name for a name without its unit; empty if there is none.
std::string standard_name(std::string_view name, const std::optional<Unit>& unit) {
  for (const Standard& standard : quantities) {
    if (has_alias(standard, name) && fits(unit, standard.unit)) return std::string(standard.name);
  }
  // Without a unit, kappa may as well be a curvature.
  if (to_lower(name) == "kappa" && unit && fits(unit, "W/m/K")) return "lambda";
  for (std::size_t at = 1; at < name.size(); ++at) {
    const bool bracketed = name[at] == '(' && name.ends_with(')');
    if (name[at] != '_' && name[at] != ' ' && !bracketed) continue;
    std::string_view species = name.substr(at + 1, name.size() - at - (bracketed ? 2 : 1));
    if (unit && species.ends_with('_')) species.remove_suffix(1);  // Chemkin's blank before the unit.
    for (const Standard& standard : species_quantities) {
      if (!has_alias(standard, name.substr(0, at)) || !fits(unit, standard.unit)) continue;
      // Such as Chemkin's "Mole_fraction_SO2 ()".
      const bool spelled_out = unit && at > 8 && species != to_lower(species);
      if (is_formula(species) || spelled_out || (bracketed && !try_unit(species))) {
        return std::string(standard.name) + species_name(species);
      }
    }
  }
  if (name.size() > 1 && (name[0] == 'Y' || name[0] == 'y') && is_formula(name.substr(1)) &&
      fits(unit, "1")) {
    return "Y_" + species_name(name.substr(1));
  }
  return "";
}

/// Reads "kgm-3" or "ms-1" (metres per second).
std::optional<Unit> compact_unit(std::string_view text, bool any_case) {
  std::string spelled;
  if (text == "N" || text == "W" || text == "J") return std::nullopt;
  while (!text.empty()) {
    constexpr std::string_view symbols[] = {"kg", "Pa", "mol", "m", "s", "K", "W", "J", "N"};
    const auto* symbol = std::find_if(std::begin(symbols), std::end(symbols), [&](std::string_view known) {
      return any_case ? to_lower(text).starts_with(to_lower(known)) : text.starts_with(known);
    });
    if (symbol == std::end(symbols)) return std::nullopt;
    const std::string_view term = text.substr(0, text.find_first_not_of("-0123456789", symbol->size()));
    spelled.append(term).append(" ");
    text.remove_prefix(term.size());
  }
  // A product of two metres would be a misread millimetre.
  return spelled.starts_with("m m ") ? try_unit("mm") : try_unit(spelled);
}

/// Splits off the last bracket, which may hold further ones: "Y_CH2(S) (1)" or "cp (J/(kg K))".
Spelling split_bracket(std::string_view stored) {
  Spelling found{.stem = std::string(stored)};
  for (std::size_t at = 0; (at = stored.find_first_of("[(", at + 1)) != std::string_view::npos;) {
    const std::string inside(trim(stored.substr(at + 1, stored.size() - at - 2)));
    const std::string stem(trim(stored.substr(0, at)));
    const bool excited_state =
        stored[at] == '(' && stored[at - 1] != ' ' && to_lower(inside) == "s" && is_formula(stem);
    if (excited_state) continue;
    if (const auto unit = try_unit(inside == "-" ? "1" : inside)) return {"", unit, stem, inside};
    if (const auto unit = loose_unit(inside)) found = {"", std::nullopt, stem, inside, unit};
  }
  return found;
}

/// Splits off what follows the last underscore, as in "T_K" or "T_degC".
Spelling split_suffix(std::string_view stored, bool compact) {
  const std::size_t underscore = stored.rfind('_');
  if (underscore == std::string_view::npos || underscore == 0) return {.stem = std::string(stored)};
  const std::string stem(stored.substr(0, underscore));
  const std::string suffix(stored.substr(underscore + 1));
  if (to_lower(suffix).starts_with("deg") && loose_unit(suffix))
    return {"", std::nullopt, stem, suffix, loose_unit(suffix)};
  std::optional<Unit> unit = compact_unit(suffix, true);
  if (unit && standard_name(stem, unit).empty()) unit = compact ? compact_unit(suffix, false) : std::nullopt;
  if (!unit) return {.stem = std::string(stored)};
  return {"", unit, stem, unit->to_si == 1 ? unit->dimension.to_string() : suffix};
}

Spelling interpret_name(const std::string& stored, bool compact) {
  if (std::string name = standard_name(stored, std::nullopt); !name.empty())
    return {name, std::nullopt, stored};
  const bool bracketed =
      stored.find_first_of("[(", 1) != std::string::npos && (stored.ends_with(']') || stored.ends_with(')'));
  Spelling read = bracketed ? split_bracket(stored) : split_suffix(stored, compact);
  if (read.unit) read.name = standard_name(read.stem, read.unit);
  if (read.possible_unit) read.name = standard_name(read.stem, *read.possible_unit);
  if (!read.name.empty()) return read;
  if (read.unit) {
    // A name whose unit contradicts its standard meaning, such as the water height u_m, must not take that
    // place.
    const std::string expected = input_unit(read.stem);
    read.name = read.stem == "u" || (!expected.empty() && !fits(read.unit, expected)) ? stored : read.stem;
  } else if (read.possible_unit && !input_unit(read.stem).empty() &&
             fits(*read.possible_unit, input_unit(read.stem))) {
    read.name = read.stem;
  } else {
    const bool species = compact && stored.size() > 1 && stored[0] == 'Y' && is_letter(stored[1]);
    read.name = species ? "Y_" + stored.substr(1) : stored;
  }
  return read;
}

}  // namespace

Spelling interpret(std::string_view stored_name) { return interpret_name(plainly_typed(stored_name), false); }
Spelling interpret_compact(std::string_view stored_name) {
  return interpret_name(plainly_typed(stored_name), true);
}

std::string standard_unit(std::string_view name) {
  for (const Standard& standard : quantities) {
    if (name == standard.name) return std::string(standard.unit);
  }
  for (const Standard& standard : species_quantities) {
    if (!name.starts_with(standard.name) || name.size() == standard.name.size()) continue;
    // omega_x is a vorticity and D_t a turbulent diffusivity; species have capitals.
    const std::string_view species = name.substr(standard.name.size());
    if (species != to_lower(species) && species != "X" && species != "Y" && species != "Z")
      return std::string(standard.unit);
  }
  return "";
}

std::string input_unit(std::string_view name) {
  for (const Standard& input : other_inputs) {
    if (name == input.name) return std::string(input.unit);
  }
  return standard_unit(name);
}

std::string species_of(std::string_view name) {
  for (const Standard& standard : species_quantities) {
    if (name.starts_with(standard.name) && !standard_unit(name).empty())
      return std::string(name.substr(standard.name.size()));
  }
  return "";
}

bool is_formula(std::string_view name) {
  const std::string lower = to_lower(name);
  std::string_view rest = lower;
  // Isomers: nC7H16, i-C4H8, aC3H5.
  if (rest.find_first_of("0123456789") != std::string_view::npos &&
      std::string_view("anipst").find(rest[0]) != std::string_view::npos) {
    rest.remove_prefix(rest.substr(1).starts_with("-c") ? 2 : (rest.substr(1).starts_with('c') ? 1 : 0));
  }
  const std::size_t n_letters = rest.size();
  while (!rest.empty()) {
    if (rest.starts_with("ar") || rest.starts_with("he") || rest.starts_with("cl")) {
      rest.remove_prefix(2);
    } else if (std::string_view("chon").find(rest[0]) != std::string_view::npos ||
               (rest.size() < n_letters && rest[0] >= '0' && rest[0] <= '9')) {
      rest.remove_prefix(1);
    } else {
      break;
    }
  }
  // States and isomers: CH2(S), OH*, CH2star, C4H8-1, C3H5-A.
  const bool suffix = rest.empty() || rest == "*" || rest == "star" || (rest.size() <= 3 && rest[0] == '-') ||
                      (rest.size() == 3 && rest[0] == '(' && rest[2] == ')');
  return rest.size() < n_letters && suffix;
}

std::string name_in_group(const std::filesystem::path& path) {
  const std::string name = path.filename();
  const std::string qualified = path.parent_path().filename().string() + "_" + name;
  return is_formula(name) && !standard_unit(interpret(qualified).name).empty() ? qualified : name;
}

std::string species_name(std::string_view typed) {
  std::string name(typed);
  // Ar and nC7H16 are spelt as meant; h2o, H2o and Ch4 are not.
  const std::string lower = to_lower(name);
  const bool capitalised = name.size() > 1 &&
                           (std::islower(static_cast<unsigned char>(name[1])) != 0 ||
                            (name.substr(1) == lower.substr(1) && name.find('-') == std::string::npos)) &&
                           name[0] != lower[0] && name.find_first_of("aelrs") == std::string::npos;
  if (!is_formula(name) || (name != lower && !capitalised)) return name;
  for (char& letter : name) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  return name;
}

}  // namespace flamebrush::io
