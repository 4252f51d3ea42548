#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "io/dataset/stored_units.hpp"

/// What one stored name says by its spelling alone. The resolver weighs that against its neighbours.
namespace flamebrush::io {

struct Spelling {
  std::string name;          ///< The standard name if there is one, else its own without a unit.
  std::optional<Unit> unit;  ///< If the name states it.
  std::string stem;          ///< As stored, without the unit.
  std::string unit_text;
  /// A unit that only `loose_unit` reads. It may be none at all, as in "f(C)", so it counts only for a
  /// quantity that is known to have its dimension.
  std::optional<StoredUnit> possible_unit;
};

/// Reads "temp", "x_velocity", "Y(H2)", "T_K" or "rho [g/cm3]", in any letter case.
Spelling interpret(std::string_view stored_name);
/// The same for files whose every name may end in a unit without separators, as in "TAU_kgm-2s-1", and where
/// Y and a letter always start a mass fraction.
Spelling interpret_compact(std::string_view stored_name);

/// The SI unit of a standard name, such as "kg/m^3"; empty for any other name.
std::string standard_unit(std::string_view name);
/// The same for every name whose stored values enter the catalogue's formulas, such as c and D too.
std::string input_unit(std::string_view name);
/// The species of a standard name such as "Y_H2"; empty if it has none.
std::string species_of(std::string_view name);
/// Whether this reads as a chemical formula, such as "H2O", "CH2(S)" or "nC7H16".
bool is_formula(std::string_view name);
/// The name of an array at a path such as "fields/T". A species in a group keeps that, as in "Y/H2".
std::string name_in_group(const std::filesystem::path& path);
/// A species' name, in capitals if it is a formula typed in lower case.
std::string species_name(std::string_view typed);

}  // namespace flamebrush::io
