// What studies of walls need to be told, and the weights of the differential-diffusion measure.
#include <fmt/core.h>

#include "core/text.hpp"
#include "physics/builtins/builtins.hpp"

namespace flamebrush::physics {
namespace {

Value carbon_less_hydrogen(Frame& frame) {
  const chemistry::Description& description = frame.model().description();
  const std::map<std::string, double> per_element{{"c", 1 / frame.number("fuel_carbon")},
                                                  {"h", -1 / frame.number("fuel_hydrogen")}};
  std::optional<Value> sum;
  for (std::size_t k = 0; k < description.species.size(); ++k) {
    double weight = 0;
    for (std::size_t e = 0; e < description.elements.size(); ++e) {
      const auto found = per_element.find(to_lower(description.elements[e].name));
      if (found != per_element.end())
        weight += found->second * description.species[k].atoms[e] * description.elements[e].molar_mass;
    }
    if (weight == 0) continue;
    const Value term =
        frame.for_species(k)(fmt::format("{} * f", weight / description.species[k].molar_mass));
    sum = sum ? frame.algebra().add(*sum, term) : term;
  }
  if (!sum)
    throw InputError(fmt::format("{} has no carbon or hydrogen. Give a mechanism.", description.name));
  return *sum;
}

Builtin to_be_defined(const std::string& advice) {
  return [advice](Frame&) -> Value { throw InputError(advice); };
}

}  // namespace

void add_wall_builtins(Builtins& all) {
  all["wall_distance"] =
      to_be_defined("the wall's place is unknown. Add, for example, `define: {wall_distance: y}`.");
  all["fuel_carbon"] =
      to_be_defined("the fuel is unknown. Add, for methane, `define: {fuel_carbon: 0.7487}`.");
  all["carbon_less_hydrogen"] = carbon_less_hydrogen;
}

}  // namespace flamebrush::physics
