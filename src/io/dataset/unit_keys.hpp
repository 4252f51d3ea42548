#pragma once

#include <optional>
#include <string>

#include "core/settings.hpp"
#include "io/dataset/stored_units.hpp"

/// What the user says of units, under `input`.
namespace flamebrush::io {

/// An entry of `units`, or `grid.unit`. It may have a factor, as in "0.5 mm". Refuses one that does not
/// convert to `expected`, unless that is empty.
StoredUnit read_unit(const Setting& setting, const std::string& expected);

/// `units` itself or its entry `system`; absent if the user names no system.
const Setting& system_key(const Setting& input);
/// The entry `time` of `units`, which holds for the snapshots' times as they are stored.
const Setting& time_key(const Setting& input);

}  // namespace flamebrush::io
