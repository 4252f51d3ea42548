#include "core/units.hpp"

#include <fmt/core.h>

#include <cmath>
#include <vector>

#include "core/text.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush {
namespace {

struct NamedUnit {
  std::string_view name;
  Unit unit;
};

constexpr Dimension mass{{1, 0, 0, 0, 0}};
constexpr Dimension length{{0, 1, 0, 0, 0}};
constexpr Dimension duration{{0, 0, 1, 0, 0}};
constexpr Dimension frequency{{0, 0, -1, 0, 0}};
constexpr Dimension amount{{0, 0, 0, 0, 1}};
constexpr Dimension force{{1, 1, -2, 0, 0}};
constexpr Dimension pressure{{1, -1, -2, 0, 0}};
constexpr Dimension energy{{1, 2, -2, 0, 0}};
constexpr Dimension power{{1, 2, -3, 0, 0}};
constexpr double avogadro = 6.02214076e23;

// No two names differ by case alone, so a name in any case has one meaning.
constexpr NamedUnit named_units[] = {{"kg", {1, mass}},
                                     {"g", {1e-3, mass}},
                                     {"m", {1, length}},
                                     {"km", {1e3, length}},
                                     {"cm", {1e-2, length}},
                                     {"mm", {1e-3, length}},
                                     {"um", {1e-6, length}},
                                     {"µm", {1e-6, length}},
                                     {"μm", {1e-6, length}},
                                     {"micron", {1e-6, length}},
                                     {"nm", {1e-9, length}},
                                     {"angstrom", {1e-10, length}},
                                     {"s", {1, duration}},
                                     {"ms", {1e-3, duration}},
                                     {"us", {1e-6, duration}},
                                     {"µs", {1e-6, duration}},
                                     {"μs", {1e-6, duration}},
                                     {"ns", {1e-9, duration}},
                                     {"min", {60, duration}},
                                     {"hr", {3600, duration}},
                                     {"K", {1, {{0, 0, 0, 1, 0}}}},
                                     {"mol", {1, amount}},
                                     {"gmol", {1, amount}},
                                     {"kmol", {1e3, amount}},
                                     {"molec", {1 / avogadro, amount}},
                                     {"N", {1, force}},
                                     {"dyn", {1e-5, force}},
                                     {"Pa", {1, pressure}},
                                     {"hPa", {1e2, pressure}},
                                     {"kPa", {1e3, pressure}},
                                     {"MPa", {1e6, pressure}},
                                     {"GPa", {1e9, pressure}},
                                     {"mbar", {1e2, pressure}},
                                     {"bar", {1e5, pressure}},
                                     {"atm", {101325, pressure}},
                                     {"torr", {101325.0 / 760, pressure}},
                                     {"J", {1, energy}},
                                     {"kJ", {1e3, energy}},
                                     {"MJ", {1e6, energy}},
                                     {"cal", {4.184, energy}},
                                     {"kcal", {4184, energy}},
                                     {"erg", {1e-7, energy}},
                                     {"eV", {1.602176634e-19, energy}},
                                     {"W", {1, power}},
                                     {"kW", {1e3, power}},
                                     {"GW", {1e9, power}},
                                     {"Hz", {1, frequency}},
                                     {"kHz", {1e3, frequency}}};

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

const NamedUnit* find_unit(std::string_view word) {
  for (const NamedUnit& known : named_units) {
    if (to_lower(known.name) != to_lower(word)) continue;
    // mPa and mJ are real units a billion times smaller than the ones in the table.
    return known.name[0] == 'M' && word[0] == 'm' && word[1] == known.name[1] ? nullptr : &known;
  }
  return nullptr;
}

class UnitParser {
 public:
  explicit UnitParser(std::string_view text) : whole_(text), rest_(text) {}

  Unit parse() {
    const Unit unit = product(true);
    if (!rest_.empty()) fail("");
    return unit;
  }

 private:
  [[noreturn]] void fail(const std::string& advice) const {
    throw InputError(fmt::format("cannot read the unit '{}'.{}", whole_,
                                 advice.empty() ? " Write it like mm, atm, m/s or kg/m^3." : advice));
  }

  bool take(std::string_view token) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  std::string_view take_span(std::size_t count) {
    const std::string_view span = rest_.substr(0, count);
    rest_.remove_prefix(span.size());
    return span;
  }

  Unit product(bool outermost) {
    Unit unit;
    double sign = 1;
    do {
      const Unit next = factor(outermost);
      const double exponent = sign * this->exponent();
      unit = {unit.to_si * std::pow(next.to_si, exponent), unit.dimension * next.dimension.pow(exponent)};
      sign = take("/") ? -1 : 1;
    } while (sign < 0 || take("*") || (!rest_.empty() && rest_[0] != ')'));
    return unit;
  }

  Unit factor(bool outermost) {
    if (outermost && take("(")) {
      const Unit unit = product(false);
      if (!take(")")) fail("");
      return unit;
    }
    if (take("1")) {
      if (!rest_.empty() && is_digit(rest_[0])) fail("");  // "10 mm" is not 1^0 mm.
      return {};
    }
    const std::string_view name = take_span(rest_.find_first_of(" */^()-0123456789"));
    if (const NamedUnit* known = find_unit(name)) return known->unit;
    std::vector<std::string> names;
    for (const NamedUnit& known : named_units) {
      if (to_lower(known.name) == to_lower(name)) fail("");
      names.emplace_back(known.name);
    }
    fail(did_you_mean(name, names));
  }

  double exponent() {
    const bool attached = !rest_.empty() && (is_digit(rest_[0]) || rest_[0] == '-');
    if (!attached && !take("^") && !take("**")) return 1;
    const auto value = parse_number(take_span(rest_.find_first_not_of("-.0123456789")));
    if (!value) fail("");
    return *value;
  }

  std::string_view whole_;
  std::string_view rest_;
};

}  // namespace

Dimension Dimension::operator*(const Dimension& other) const {
  Dimension result = *this;
  for (std::size_t i = 0; i < powers.size(); ++i) result.powers[i] += other.powers[i];
  return result;
}

Dimension Dimension::pow(double exponent) const {
  Dimension result = *this;
  for (double& value : result.powers) value *= exponent;
  return result;
}

bool Dimension::operator==(const Dimension& other) const {
  for (std::size_t i = 0; i < powers.size(); ++i) {
    if (std::abs(powers[i] - other.powers[i]) > 1e-9) return false;
  }
  return true;
}

std::string Dimension::to_string() const {
  static const std::vector<NamedUnit> familiar_units = [] {
    std::vector<NamedUnit> units;
    for (const char* name : {"Pa", "W/m^3", "W/m^2", "W/m/K", "J/kg/K"})
      units.push_back({name, parse_unit(name)});
    return units;
  }();
  for (const NamedUnit& familiar : familiar_units) {
    if (*this == familiar.unit.dimension) return std::string(familiar.name);
  }
  constexpr std::array<const char*, 5> bases{"kg", "m", "s", "K", "mol"};
  std::string above;
  std::string below;
  for (std::size_t i = 0; i < powers.size(); ++i) {
    const double size = std::abs(powers[i]);
    if (size < 1e-9) continue;
    const std::string term = std::abs(size - 1) < 1e-9 ? bases[i] : fmt::format("{}^{:.10g}", bases[i], size);
    if (powers[i] > 0) {
      above += (above.empty() ? "" : "*") + term;
    } else {
      below += "/" + term;
    }
  }
  return (above.empty() ? "1" : above) + below;
}

std::pair<double, std::string_view> split_number(std::string_view text) {
  text = trim(text);
  for (std::size_t end = std::min(text.find_first_not_of("+-.0123456789eEdD"), text.size()); end > 0; --end) {
    const auto value = parse_number(text.substr(0, end));
    if (!value) continue;
    if (text.substr(end).starts_with(','))
      throw InputError(fmt::format("'{}' has a comma. Use a decimal point.", text));
    return {*value, trim(text.substr(end))};
  }
  throw InputError(fmt::format("'{}' does not start with a number.", text));
}

Unit parse_unit(std::string_view text) { return UnitParser(text).parse(); }

std::string_view unit_spelling(std::string_view word) {
  const NamedUnit* known = find_unit(word);
  return known != nullptr ? known->name : "";
}

double parse_quantity(std::string_view text, std::string_view unit) {
  const auto [value, suffix] = split_number(text);
  if (suffix.empty()) return value;
  const Unit given = parse_unit(suffix);
  const Unit wanted = parse_unit(unit);
  if (!(given.dimension == wanted.dimension)) {
    throw InputError(fmt::format("'{}' cannot be converted to {}. Check its unit.", trim(text), unit));
  }
  return value * (given.to_si / wanted.to_si);
}

double parse_bytes(std::string_view text) {
  const auto [value, suffix] = split_number(text);
  const std::string unit = to_lower(suffix);
  if (value > 0 && unit == "b") return value;
  const std::size_t prefix = unit.empty() ? std::string_view::npos : std::string_view("kmgt").find(unit[0]);
  if (value > 0 && prefix != std::string_view::npos) {
    const std::string rest = unit.substr(1);
    // A bare letter is binary, as in Slurm.
    if (rest.empty() || rest == "ib") return value * std::pow(1024.0, prefix + 1);
    if (rest == "b") return value * std::pow(1000.0, prefix + 1);
  }
  throw InputError(fmt::format("cannot read the size '{}'. Write it like 512MiB or 4GiB.", text));
}

std::string format_bytes(double n_bytes) {
  constexpr std::array<const char*, 5> units{"B", "KiB", "MiB", "GiB", "TiB"};
  std::size_t unit = 0;
  for (; n_bytes >= 1024 && unit + 1 < units.size(); ++unit) n_bytes /= 1024;
  return fmt::format("{:.{}f} {}", n_bytes, unit == 0 ? 0 : 1, units[unit]);
}

}  // namespace flamebrush
