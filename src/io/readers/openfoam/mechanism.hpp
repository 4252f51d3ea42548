#pragma once

#include <filesystem>
#include <vector>

#include "core/chemistry_source.hpp"
#include "core/settings.hpp"

namespace flamebrush::io::openfoam {

struct CaseChemistry {
  ChemistrySource source;            ///< Empty unless Cantera can read the mechanism.
  std::vector<std::string> species;  ///< Of the case's mechanism, and of the user's.
  bool knows_all_species = false;
};

/// From the dictionaries in constant/. Says what stands in the way, unless `input` has a mechanism of its
/// own.
CaseChemistry find_chemistry(const std::filesystem::path& root, const Setting& input);

}  // namespace flamebrush::io::openfoam
