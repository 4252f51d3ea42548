// Elements, and the streams of a mixture fraction.
#include <fmt/core.h>

#include "core/text.hpp"
#include "physics/builtins/builtins.hpp"

namespace flamebrush::physics {
namespace {

using chemistry::Description;

/// The sum over the species of Y_k times an amount for each mole of the species, over its molar mass.
Value per_mass(Frame& frame, const std::function<double(const chemistry::Species&)>& amount) {
  const std::vector<chemistry::Species>& species = frame.model().description().species;
  graph::Graph& graph = frame.graph();
  graph::NodeId sum = graph.constant(0);
  for (std::size_t k = 0; k < species.size(); ++k) {
    const double factor = amount(species[k]) / species[k].molar_mass;
    if (factor != 0)
      sum = graph.add(sum, graph.multiply(graph.constant(factor), frame.for_species(k)("Y_<k>").node()));
  }
  return scalar(sum);
}

const Description& with_elements(const Frame& frame) {
  const Description& description = frame.model().description();
  if (description.elements.empty())
    throw InputError(fmt::format("{} has no elements. Give a mechanism.", description.name));
  return description;
}

Value element_fraction(Frame& frame) {
  const Description& description = with_elements(frame);
  const graph::Expression* symbol = frame.argument("element").expression;
  std::vector<std::string> names;
  for (const chemistry::Element& element : description.elements) {
    if (symbol != nullptr && to_lower(element.name) == to_lower(symbol->text)) {
      return per_mass(frame, [&](const chemistry::Species& species) {
        return species.atoms[names.size()] * element.molar_mass;
      });
    }
    names.push_back(element.name);
  }
  throw InputError(fmt::format("name one of the elements of {}: {}.", description.name, join(names)));
}

/// The atoms of oxygen that a molecule lacks to burn completely.
double oxygen_demand(const Description& description, const chemistry::Species& species) {
  const std::map<std::string, double> by_element{{"c", 2}, {"h", 0.5}, {"s", 2}, {"o", -1}};
  double demand = 0;
  for (std::size_t element = 0; element < description.elements.size(); ++element) {
    const auto found = by_element.find(to_lower(description.elements[element].name));
    if (found != by_element.end()) demand += found->second * species.atoms[element];
  }
  return demand;
}

/// A fraction that `define` fixes describes the data, and is no part of a stream.
bool is_of_the_data(const Frame& frame, const std::string& name, graph::NodeId value) {
  const auto defined = frame.setup().definitions.all().find(name);
  return defined != frame.setup().definitions.all().end() &&
         frame.of_user(*defined->second.formula).node() == value;
}

Value stream(Frame& frame) {
  const Description& description = with_elements(frame);
  std::array<double, 2> mass{};  // Of the species given by mass, and by moles.
  double demand = 0;
  for (std::size_t k = 0; k < description.species.size(); ++k) {
    const chemistry::Species& species = description.species[k];
    for (const bool by_moles : {false, true}) {
      const char* name = by_moles ? "X_<k>" : "Y_<k>";
      if (!frame.for_species(k).is_given(name)) continue;
      const graph::NodeId node = frame.for_species(k)(name).node();
      const double share = frame.graph().constant_value(node).value_or(0);
      if (share == 0 || is_of_the_data(frame, with_species(name, species.name), node)) continue;
      if (share < 0)
        throw InputError(fmt::format("the fraction of {} is negative. Correct it.", species.name));
      const double moles = by_moles ? share : share / species.molar_mass;
      mass[by_moles] += moles * species.molar_mass;
      demand += moles * oxygen_demand(description, species);
    }
  }
  if ((mass[0] > 0) == (mass[1] > 0))
    throw InputError("give numbers for either mole or mass fractions, as in stream(X_H2=0.65, X_N2=0.35).");
  return scalar(frame.graph().constant(demand / (mass[0] + mass[1])));
}

}  // namespace

void add_mixing_builtins(Builtins& all) {
  all["element_fraction"] = element_fraction;
  all["bilger"] = [](Frame& frame) {
    const Description& description = with_elements(frame);
    return per_mass(frame,
                    [&](const chemistry::Species& species) { return oxygen_demand(description, species); });
  };
  all["stream"] = stream;
  all["fuel_stream"] = [](Frame&) -> Value {
    throw InputError(
        "it needs the fuel. Under `define`, add for example `fuel_stream: stream(X_H2=0.65, X_N2=0.35)`.");
  };
}

}  // namespace flamebrush::physics
