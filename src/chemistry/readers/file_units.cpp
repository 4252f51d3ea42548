#include "chemistry/readers/file_units.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/text.hpp"
#include "core/units.hpp"

namespace flamebrush::chemistry {
namespace {

bool is_bare(const Setting& value) { return parse_number(value.text()).has_value(); }

/// A temperature, an energy per molecule or an energy per amount, as a temperature.
double to_kelvin(const std::string& text, const Place& place) {
  return at_place(place, [&] {
    const std::string_view written = trim(text);
    const std::size_t blank = written.find(' ');
    const Dimension given = blank == written.npos ? Dimension{} : parse_unit(written.substr(blank)).dimension;
    if (given == parse_unit("K").dimension) return parse_quantity(text, "K");
    if (given == parse_unit("J").dimension)
      return parse_quantity(text, "J") / parse_unit("molec").to_si / gas_constant;
    return parse_quantity(text, "J/mol") / gas_constant;
  });
}

}  // namespace

FileUnits FileUnits::within(const Setting& map) const {
  const Setting& block = map["units"];
  FileUnits units = *this;
  if (!block) return units;
  block.allow_only({"length", "time", "quantity", "pressure", "energy", "activation-energy", "mass",
                    "temperature", "current"});
  for (const Setting& entry : block.entries()) {
    const std::string key = to_lower(entry.key());
    const std::string one = "1 " + entry.text();
    const auto in = [&](const char* si) {
      return at_place(entry.place(), [&] { return parse_quantity(one, si); });
    };
    if (trim(entry.text()).empty()) entry.fail("the unit is empty. Name one, or remove the key.");
    if (key == "length") units.length_ = in("m");
    if (key == "time") units.time_ = in("s");
    if (key == "quantity") units.quantity_ = in("mol");
    if (key == "pressure") units.pressure_ = in("Pa");
    if (key == "energy") units.energy_ = in("J");
    if (key == "temperature") in("K");
    if (key == "activation-energy") units.activation_ = to_kelvin(one, entry.place());
    units.names_[key] = entry.text();
  }
  return units;
}

double FileUnits::pressure(const Setting& value) const {
  const double result = is_bare(value) ? value.number() * pressure_ : value.quantity("Pa");
  if (!(result > 0)) value.fail("a pressure must be above zero. Correct it.");
  return result;
}

double FileUnits::activation_temperature(const Setting& value) const {
  if (!is_bare(value)) return to_kelvin(value.text(), value.place());
  return value.number() * (activation_ > 0 ? activation_ : energy_ / quantity_ / gas_constant);
}

double FileUnits::rate_constant(const Setting& value, double order) const {
  if (is_bare(value)) return value.number() * rate_constant_unit(order);
  return value.quantity(Dimension{{0, 3 * (order - 1), -1, 0, 1 - order}}.to_string());
}

double FileUnits::rate_constant_unit(double order) const {
  return std::pow(length_ * length_ * length_ / quantity_, order - 1) / time_;
}

}  // namespace flamebrush::chemistry
