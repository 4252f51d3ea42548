#include "io/readers/axis_units.hpp"

#include <fmt/core.h>

#include "core/log.hpp"
#include "io/dataset/names.hpp"
#include "io/dataset/unit_keys.hpp"

namespace flamebrush::io {
namespace {

/// From an attribute, or else from the name. Empty if neither states one.
std::string unit_text(const std::string& name, const std::string& attribute) {
  return attribute.empty() ? interpret_compact(name).unit_text : attribute;
}

}  // namespace

std::optional<Unit> length_unit(const std::string& name, const std::string& attribute, const Setting& input) {
  const std::string text = unit_text(name, attribute);
  if (text.empty()) return std::nullopt;
  if (const auto unit = loose_unit(text); unit && unit->dimension == parse_unit("m").dimension) return *unit;
  if (!input["grid"]["unit"] && !input["grid"]["spacing"]) {
    log::warning(fmt::format("cannot read the unit '{}' of {} as a length.", text, name),
                 "Give it under 'input', such as 'grid: {unit: 0.5 mm}'.");
  }
  return std::nullopt;
}

std::optional<double> common_length_to_si(const std::vector<std::string>& units, const Setting& input) {
  std::optional<double> first;
  for (const std::string& text : units) {
    const std::optional<Unit> unit = length_unit("coordinates", text, input);
    if (!unit) continue;
    if (!first) first = unit->to_si;
    if (unit->to_si == *first || input["grid"]) continue;
    log::warning(fmt::format("the coordinates differ in their units, but all are taken in that of the first "
                             "axis, not in {}.",
                             text),
                 "Store them in one unit, or give the axes with 'grid' under 'input'.");
  }
  return first;
}

double time_to_si(const std::string& name, const std::string& unit, const Setting& input) {
  const std::size_t underscore = name.find('_');
  const std::string text = unit.empty() && underscore != std::string::npos && name.ends_with('s')
                               ? name.substr(underscore + 1)
                               : unit_text(name, unit);
  if (text.empty() || time_key(input)) return 1;
  // NetCDF adds an epoch.
  const std::optional<StoredUnit> read = loose_unit(text.substr(0, text.find(" since ")));
  if (read && read->dimension == parse_unit("s").dimension) return read->to_si;
  log::warning(
      fmt::format("cannot read the unit '{}' of {} as a time, so times are taken in seconds.", text, name),
      "Give it under 'input', such as 'units: {time: ms}'.");
  return 1;
}

}  // namespace flamebrush::io
