#pragma once

#include <optional>
#include <string>

#include "io/dataset/stored_units.hpp"

/// Endings of stored names that may be units, though the name alone does not show it.
namespace flamebrush::io {

struct Ending {
  std::string quantity;  ///< The standard name of what the variable would be.
  std::string stem;
  std::string text;                ///< The unit, as the key `units` takes it if it can be read.
  std::optional<StoredUnit> unit;  ///< Empty if it cannot be read, or may mean something else, as in "p_bar".
  bool in_brackets = false;
};

/// The ending of "u_cms", "T_C", "p / mbar" or "p [barg]", for a name in which `interpret` finds no unit. It
/// must fit `quantity`, or if that is empty, the quantity that the rest of the name spells.
std::optional<Ending> find_ending(const std::string& stored_name, const std::string& quantity);

}  // namespace flamebrush::io
