#pragma once

#include "flamelet/manifolds/states.hpp"
#include "flamelet/tables/tabulation.hpp"

namespace flamebrush::flamelet {

/// Flames or reactors that differ in up to three parameters, each with the components of with_rates().
struct Family {
  Mixture gas;                     ///< Gives the model and the pressure.
  std::vector<std::size_t> shape;  ///< The counts of the parameters' values, the last fastest.
  std::vector<Solution> members;
  std::vector<Variable> extras;  ///< The members' further components.
};

/// How a family is tabulated: the keys `controls` and `points` of a table.
struct Layout {
  /// `usual` stands for `controls` if that is absent, and sets how many there are.
  Layout(const Setting& table, const ControlNames& names, const std::vector<std::string>& usual);

  std::vector<LinearForm> forms;
  std::vector<Control> controls;         ///< With the nodes to start from.
  std::vector<std::size_t> most_points;  ///< By control; empty for the default.
  Place place;
};

/// The fresh gas of a table's `mixture`, which must have a detailed mechanism.
Mixture read_detailed_mixture(const Setting& table);
/// Y_CO2 if the gas holds carbon, else Y_H2O.
std::string usual_progress(const Mixture& gas);
/// Rising numbers within bounds, from a list or {from, to, count}; none if absent.
std::vector<double> read_levels(const Setting& setting, const char* unit, double lowest, double highest);

/// The family as a function of the controls, on nodes that are added where interpolation errs most.
/// Warns if the controls do not tell the states apart. Adds the figures `folded` and `nodes`.
void add_manifold(const Family& family, const Layout& layout, Tabulation& result);
/// Compares the result's manifold with these states. Adds the figure `error` and the table `errors`.
void add_errors(const std::vector<Solution>& states, const Layout& layout, Tabulation& result);

}  // namespace flamebrush::flamelet
