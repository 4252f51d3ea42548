#pragma once

#include "physics/setup.hpp"

namespace flamebrush::checks {

/// What a small sample of a snapshot says of its physics.
struct Plausibility {
  std::vector<std::string> passed;              ///< The checks that found nothing, in a few words each.
  std::vector<std::string> problems;            ///< Sentences, with advice.
  std::vector<std::string> seemingly_periodic;  ///< Of the axes that are not marked periodic.
  Index n_cells = 0;  ///< In the sample; 0 if the file's pieces are too large to sample quickly.
};

/// Reads a few hundred cells, the same ones each time. Throws InputError if they cannot be read.
Plausibility check_plausibility(const Snapshot& snapshot, const physics::Setup& setup);

}  // namespace flamebrush::checks
