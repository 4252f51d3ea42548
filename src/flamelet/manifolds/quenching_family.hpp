#pragma once

#include "flamelet/manifolds/family.hpp"

namespace flamebrush::flamelet {

/// The head-on quenching runs that a table describes, one for each level of `egr`.
struct QuenchingFamily {
  Family family;                 ///< Any preheated free flames, and then profiles of the run.
  std::vector<Solution> states;  ///< Those flames, and the profiles of every time step.
  Tabulation result;             ///< The figures, the history and the snapshots of the first run.
};

/// Besides `egr`.
std::vector<std::string> quenching_keys();
QuenchingFamily run_quenching(const Setting& table, const Mixture& fresh,
                              const std::vector<double>& recirculation, const LinearForm& progress);

}  // namespace flamebrush::flamelet
