#pragma once

#include "analysis/sampling.hpp"

namespace flamebrush::analysis {

/// Warns if the grid does not resolve a flame whose thinnest part has this thickness [m].
void check_resolution(const Study& study, double thickness);
/// The same, from the moments of the length of a field's gradient, in the bins of that field.
void check_resolution(const Study& study, const Condition& field, const statistics::Moments& slopes,
                      std::size_t column);

}  // namespace flamebrush::analysis
