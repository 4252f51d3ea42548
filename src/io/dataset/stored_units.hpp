#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/units.hpp"

/// Units as files spell them.
namespace flamebrush::io {

/// A unit whose zero may lie elsewhere: SI = to_si * stored + offset.
struct StoredUnit : Unit {
  double offset = 0;
};

/// The unit that `text` spells as a pipeline would, if any.
std::optional<Unit> try_unit(std::string_view text);
/// Also "°C", "degF", "%", "ppm", "MW/m³", "g/L", "meter/second" and Chemkin's "erg/cm3-sec". Empty text is
/// the unit 1.
std::optional<StoredUnit> loose_unit(std::string_view text);

/// With the brackets, blanks and powers of other keyboards and of word processors in ASCII.
std::string plainly_typed(std::string_view typed);

/// The unit of this dimension in centimetres, grams and seconds.
Unit cgs_unit(const Dimension& dimension);
/// Such as "g/cm^3".
std::string cgs_text(const Dimension& dimension);

}  // namespace flamebrush::io
