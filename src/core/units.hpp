#pragma once

#include <array>
#include <string>
#include <string_view>

namespace flamebrush {

/// Powers of kg, m, s, K and mol.
struct Dimension {
  std::array<double, 5> powers{};

  Dimension operator*(const Dimension& other) const;
  Dimension operator/(const Dimension& other) const { return *this * other.pow(-1); }
  Dimension pow(double exponent) const;
  bool operator==(const Dimension& other) const;
  /// Such as "kg/m^3/s", "Pa" or "1".
  std::string to_string() const;
};

struct Unit {
  double to_si = 1;  ///< One of this unit, in SI base units (with mol, not kmol).
  Dimension dimension;
};

/// Reads "mm", "µs", "g/cm^3", "W/(m*K)", "kg m-3", "cm^3/mol/s" or "1". Letter case matters only where it
/// tells units apart. Throws InputError.
Unit parse_unit(std::string_view text);

/// The spelling under which parse_unit knows a single word, such as "g" for "G"; empty if it is no unit.
std::string_view unit_spelling(std::string_view word);

/// The number that text starts with, and the rest of the text. Throws InputError.
std::pair<double, std::string_view> split_number(std::string_view text);

/// Reads "0.5 mm" as a value in `unit`. A bare number is taken to be in `unit`. Throws InputError.
double parse_quantity(std::string_view text, std::string_view unit);

/// Reads "4GiB" or "500 MB" as bytes. Throws InputError.
double parse_bytes(std::string_view text);
/// Such as "1.5 GiB".
std::string format_bytes(double n_bytes);

/// Molar gas constant [J/mol/K].
inline constexpr double gas_constant = 8.31446261815324;

}  // namespace flamebrush
