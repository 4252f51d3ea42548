#pragma once

#include "chemistry/mechanism.hpp"
#include "chemistry/readers/file_units.hpp"

namespace flamebrush::chemistry {

/// The standard atomic weight [kg/mol] of the element with this symbol, in any letter case.
std::optional<double> atomic_weight(const std::string& symbol);

/// Reads a species' `thermo` map.
NasaPolynomials read_thermo(const Setting& thermo, const FileUnits& units);

/// Reads a species' `transport` map.
Molecule read_molecule(const Setting& transport);

/// Refuses the value of `setting`, a `kind` of thing, by name.
[[noreturn]] void refuse_feature(const Setting& setting, std::string_view kind, std::string_view supported);

}  // namespace flamebrush::chemistry
