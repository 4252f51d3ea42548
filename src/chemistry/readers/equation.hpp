#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace flamebrush::chemistry {

/// A reaction equation as it is written. A third body `M` is an ordinary term here.
struct Equation {
  struct Term {
    std::string species;
    double coefficient = 1;
  };
  std::vector<Term> reactants;  ///< Each species once.
  std::vector<Term> products;
  bool reversible = true;
  std::string falloff_collider;  ///< The X of "(+X)", if any.
};

/// Reads "2 OH (+M) <=> H2O2 (+M)". Blanks part the words, since names may hold any other character.
/// Throws InputError.
Equation parse_equation(std::string_view text);

}  // namespace flamebrush::chemistry
