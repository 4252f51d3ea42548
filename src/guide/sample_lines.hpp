#pragma once

#include "io/dataset/dataset.hpp"
#include "physics/setup.hpp"

namespace flamebrush::guide {

/// The lines of `inspect` on the checks that a sample of the series passes. Adds the others to `problems`.
std::string describe_sample(const io::Dataset& dataset, const physics::Setup& setup,
                            std::vector<std::string>& problems);

}  // namespace flamebrush::guide
