#include "core/spelling.hpp"

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "core/units.hpp"

namespace flamebrush {
namespace {

bool is_same_scalar(const std::string& a, const std::string& b) {
  if (a == b) return true;
  try {
    const auto [x, x_unit] = split_number(a);
    const auto [y, y_unit] = split_number(b);
    if (trim(x_unit) == trim(y_unit)) return is_same_number(x, y);
    if (trim(x_unit).empty() || trim(y_unit).empty()) return false;
    const Unit first = parse_unit(x_unit);
    const Unit second = parse_unit(y_unit);
    return first.dimension == second.dimension && is_same_number(x * first.to_si, y * second.to_si);
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

bool is_same_number(double a, double b) { return a == b || std::abs(a - b) <= 1e-14 * std::abs(a); }

bool is_same_value(const Setting& a, const Setting& b) {
  if (a.is_list() || b.is_list()) {
    const std::vector<Setting> x = a.items();
    const std::vector<Setting> y = b.items();
    return std::equal(x.begin(), x.end(), y.begin(), y.end(), is_same_value);
  }
  if (a.is_scalar() && b.is_scalar()) return is_same_scalar(a.text(), b.text());
  if (!a.is_map() || !b.is_map()) return !a && !b;
  const auto is_within = [](const Setting& one, const Setting& other) {
    return std::all_of(one.entries().begin(), one.entries().end(),
                       [&](const Setting& entry) { return is_same_value(entry, other[entry.key()]); });
  };
  return is_within(a, b) && is_within(b, a);
}

}  // namespace flamebrush
