#pragma once

#include "checks/inquiry.hpp"

namespace flamebrush::checks {

/// Tells burnt gas by its composition alone: it has run out of fuel or of oxygen.
class BurntGas {
 public:
  /// Empty unless there is a mechanism, and the data gives its species.
  static std::optional<BurntGas> watch(Inquiry& inquiry);

  /// What c is in burnt gas, if the sample holds some in which it must be 1: in the mixture that is nearest
  /// to stoichiometric. A c that misses 1 by no more than unfinished reactions explain gives 1. One that
  /// `is_of_species` loses nothing with heat, and must come closer.
  std::optional<double> progress(NodeId c, bool is_of_species, const Evidence& evidence) const;

 private:
  BurntGas(NodeId balance, NodeId completeness) : balance_(balance), completeness_(completeness) {}

  NodeId balance_;       ///< (phi - 1) / (phi + 1), of the equivalence ratio phi.
  NodeId completeness_;  ///< The oxygen that is bound, over that which can be.
};

}  // namespace flamebrush::checks
