#include "io/dataset/unit_keys.hpp"

#include <fmt/core.h>

#include <cmath>

namespace flamebrush::io {
namespace {

StoredUnit parse_stored_unit(const std::string& text) {
  if (const auto unit = try_unit(text)) return {*unit};
  if (const auto unit = text.empty() ? std::nullopt : loose_unit(text)) return *unit;
  if (text.find_first_of("+-.0123456789") != 0) return {parse_unit(text)};
  const auto [factor, rest] = split_number(text);
  if (!(factor > 0 && std::isfinite(factor)))
    throw InputError(fmt::format("the unit '{}' needs a positive factor.", text));
  const std::optional<StoredUnit> loose = loose_unit(rest);
  StoredUnit unit = loose ? *loose : StoredUnit{parse_unit(rest)};
  unit.to_si *= factor;
  return unit;
}

}  // namespace

StoredUnit read_unit(const Setting& setting, const std::string& expected) {
  const std::string& text = setting.text();
  const StoredUnit unit = at_place(setting.place(), [&] { return parse_stored_unit(text); });
  if (!expected.empty() && !(unit.dimension == parse_unit(expected).dimension)) {
    setting.fail(fmt::format("'{}' cannot be converted to {}. Check the unit, or rename the variable.", text,
                             expected));
  }
  return unit;
}

const Setting& system_key(const Setting& input) {
  const Setting& units = input["units"];
  return units.is_map() ? units["system"] : units;
}

const Setting& time_key(const Setting& input) {
  static const Setting absent;
  return input["units"].is_map() ? input["units"]["time"] : absent;
}

}  // namespace flamebrush::io
