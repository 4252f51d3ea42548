#include "io/dataset/name_endings.hpp"

#include "core/text.hpp"
#include "io/dataset/names.hpp"

namespace flamebrush::io {
namespace {

/// Units that names spell without their strokes.
constexpr const char* quotients[] = {
    "m/s",       "cm/s",      "mm/s",       "kg/m3",   "g/m3",    "g/cm3",  "g/cc",   "g/L",
    "dyn/cm2",   "W/m3",      "kW/m3",      "MW/m3",   "GW/m3",   "W/cm3",  "J/m3/s", "erg/cm3/s",
    "erg/s/cm3", "cal/cm3/s", "kg/m3/s",    "g/cm3/s", "m2/s",    "cm2/s",  "mm2/s",  "kg/m/s",
    "g/cm/s",    "W/m/K",     "erg/cm/s/K", "J/kg/K",  "kJ/kg/K", "erg/g/K"};

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

/// "cm/s" for "cms", "cmps", "cm_s", "cm_per_s" and "cms-1". Other text stays.
std::string with_strokes(const std::string& suffix) {
  std::string squeezed = to_lower(suffix);
  for (const char* filler : {"per", "-1", "-", "_"}) squeezed = replaced(squeezed, filler, "");
  for (const char* unit : quotients) {
    if (squeezed == replaced(to_lower(unit), "/", "") || squeezed == replaced(to_lower(unit), "/", "p"))
      return unit;
  }
  return squeezed == "pct" ? "%" : suffix;
}

std::string quantity_of(const std::string& stem, const std::string& given) {
  const std::string name = given.empty() ? interpret(stem).name : given;
  return (given.empty() ? standard_unit(name) : input_unit(name)).empty() ? "" : name;
}

std::optional<Ending> bracket_ending(const std::string& name, const std::string& quantity) {
  const std::size_t at = name.find_first_of("[(", 1);
  if (at == std::string::npos) return std::nullopt;
  // Of "Y(H2) [wt]", the last. Of "cp (Btu/(lb R))", the first.
  const std::size_t closed = name.find_last_of("])", name.size() - 2);
  const std::size_t later = closed == std::string::npos ? closed : name.find_first_of("[(", closed);
  const std::size_t open = later == std::string::npos ? at : later;
  const std::string stem(trim(name.substr(0, open)));
  const std::string inside(trim(name.substr(open + 1, name.size() - open - 2)));
  const bool is_component = inside.size() == 1 && inside.find_first_of("0123xyzXYZ") == 0;
  const std::string found = quantity_of(stem, quantity);
  if (found.empty() || is_component || is_formula(inside) || inside == species_of(found)) return std::nullopt;
  return Ending{found, stem, inside, std::nullopt, true};
}

}  // namespace

std::optional<Ending> find_ending(const std::string& stored_name, const std::string& quantity) {
  const std::string name = plainly_typed(stored_name);
  if (name.ends_with(']') || name.ends_with(')')) return bracket_ending(name, quantity);
  for (std::size_t at = 0; (at = name.find_first_of("_ /,", at + 1)) != std::string::npos;) {
    const std::string stem(trim(name.substr(0, at)));
    const std::string suffix(trim(name.substr(at + 1)));
    const std::string found = quantity_of(stem, quantity);
    if (found.empty() || suffix.empty()) continue;
    const std::string text = with_strokes(suffix);
    const std::string lower = to_lower(text);
    if (found == "p" && (lower == "barg" || lower == "psig")) return Ending{found, stem, text};
    const std::optional<StoredUnit> unit = loose_unit(text);
    if (!unit || !(unit->dimension == parse_unit(input_unit(found)).dimension) || text == "1") continue;
    // A filtered or an ambient pressure, a cold or a fuel's temperature, and milli or mega.
    const bool has_two_readings = (name[at] == '_' && (lower == "bar" || lower == "atm" || lower == "f" ||
                                                       text == "c" || text == "P")) ||
                                  (text[0] == 'M' && suffix[0] == 'm');
    return Ending{found, stem, text, has_two_readings ? std::nullopt : unit};
  }
  return std::nullopt;
}

}  // namespace flamebrush::io
