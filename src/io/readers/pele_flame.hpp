#pragma once

#include "io/dataset/resolver.hpp"
#include "io/readers/text_table.hpp"

/// The 1D flames that Pele starts from: Tecplot files with X, temp, u, rho and the species' bare names.
namespace flamebrush::io {

bool is_pele_flame(const TextTable& table);
/// Pele's own are in CGS with mole fractions, but others borrow the layout. The density tells them apart.
/// Throws InputError if it contradicts the units, and no key settles that.
Convention pele_flame_convention(const TextTable& table, const Setting& keys, const std::string& source);

}  // namespace flamebrush::io
