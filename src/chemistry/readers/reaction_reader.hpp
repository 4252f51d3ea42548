#pragma once

#include "chemistry/mechanism.hpp"
#include "chemistry/readers/file_units.hpp"

namespace flamebrush::chemistry {

/// What may name species that the phase lacks.
struct SkipUndeclared {
  bool species = false;       ///< Such a reaction is left out.
  bool third_bodies = false;  ///< Such an efficiency is left out.
};

/// Reads one entry of a `reactions` section, for the species of `mechanism`. Empty if it is to be skipped.
std::optional<Reaction> read_reaction(const Setting& entry, const FileUnits& units,
                                      const Mechanism& mechanism, SkipUndeclared skip);

}  // namespace flamebrush::chemistry
