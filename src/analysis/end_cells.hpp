#pragma once

#include "analysis/study.hpp"

namespace flamebrush::analysis {

/// Warns if an analysis' means, integrals or areas would differ by over 2 % on `bounded`: the same points,
/// but with some axes ending at their end points. Call it in the unfiltered stage.
void warn_of_end_cells(const Setting& settings, Study& study, const Grid& bounded);

}  // namespace flamebrush::analysis
