#pragma once

#include "io/dataset/series.hpp"

namespace flamebrush::io {

/// Applies the key `time_step`: the first entry is at time 0, and each other one step after the one before.
/// Warns if the stored times, or else the numbers in the labels, space the `selected` positions otherwise.
void space_in_time(std::vector<Entry>& entries, const std::vector<std::size_t>& selected,
                   const Setting& step);

}  // namespace flamebrush::io
