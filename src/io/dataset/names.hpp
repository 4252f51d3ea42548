#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/units.hpp"

/// From the names and units that files use to ours.
namespace flamebrush::io {

/// What a stored name stands for.
struct Meaning {
  std::string name;          ///< The standard name if there is one, else its own without a unit.
  std::optional<Unit> unit;  ///< If the file states it.
};

/// Reads "temp", "x_velocity", "Y(H2)", "T_K" or "rho [g/cm3]", in any letter case.
Meaning interpret(std::string_view stored_name);
/// The same for files whose every name may end in a unit without separators, as in "TAU_kgm-2s-1", and where
/// Y and a letter always start a mass fraction.
Meaning interpret_compact(std::string_view stored_name);

/// The SI unit of a standard name, such as "kg/m^3"; empty for any other name.
std::string standard_unit(std::string_view name);
/// Whether this reads as a chemical formula, such as "H2O", "CH2(S)" or "nC7H16".
bool is_formula(std::string_view name);
/// A species' name, in capitals if it is a formula typed in lower case.
std::string species_name(std::string_view typed);
/// The unit of this dimension in centimetres, grams and seconds.
Unit cgs_unit(const Dimension& dimension);
/// The unit that `text` spells, if any.
std::optional<Unit> try_unit(std::string_view text);

}  // namespace flamebrush::io
