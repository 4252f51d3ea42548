#include "chemistry/readers/equation.hpp"

#include <cassert>
#include <cmath>
#include <set>

#include "fuzz.hpp"

void flamebrush::fuzz::parse(std::string_view text) {
  const chemistry::Equation equation = chemistry::parse_equation(text);
  for (const auto& side : {equation.reactants, equation.products}) {
    assert(!side.empty());
    std::set<std::string> species;
    for (const auto& [name, coefficient] : side) {
      assert(!name.empty() && std::isfinite(coefficient) && coefficient >= 0);
      species.insert(name);
    }
    assert(species.size() == side.size());
  }
}
