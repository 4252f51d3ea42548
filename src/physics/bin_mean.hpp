#pragma once

#include <string_view>

namespace flamebrush::physics {

/// bin_mean(f, weight) lowers to the output of a kernel of this name, whose inputs are the weight and f.
/// It never runs: the budget analysis gathers those inputs, and puts their mean in its place.
inline constexpr std::string_view bin_mean_kernel = "bin mean";

}  // namespace flamebrush::physics
