#pragma once

#include "core/settings.hpp"

namespace flamebrush {

/// Whether two numbers differ by no more than a conversion of units rounds.
bool is_same_number(double a, double b);

/// Whether two values differ only in the order of their keys, in brackets around a lone item, or in how their
/// numbers are written, as 12 and 12.0 or 2 mm and 0.002 m do.
bool is_same_value(const Setting& a, const Setting& b);

}  // namespace flamebrush
