#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "core/units.hpp"

/// The units that files state for their coordinates and times.
namespace flamebrush::io {

/// Of a coordinate that is stored under this name, with this unit beside it. Warns if that is no length,
/// unless the key `grid` replaces it.
std::optional<Unit> length_unit(const std::string& name, const std::string& unit, const Setting& input);

/// The factor to metres of coordinates with these units, of which some may be empty. Warns if they differ.
std::optional<double> common_length_to_si(const std::vector<std::string>& units, const Setting& input);

/// The factor to seconds of a time that is stored under this name, with this unit beside it. It is 1 if the
/// key `units.time` overrules the file, and with a warning if the unit is none of time.
double time_to_si(const std::string& name, const std::string& unit, const Setting& input);

}  // namespace flamebrush::io
