#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/chemistry_source.hpp"
#include "flamelet/files/column.hpp"
#include "numerics/lookup.hpp"

namespace flamebrush::flamelet {

/// A control variable z of a manifold, whose axis is (z - low) / (high - low).
struct Control {
  Variable variable;
  std::string formula;        ///< In the language of pipelines.
  std::vector<double> nodes;  ///< Rising from 0 to 1.
  /// On the nodes of the controls before this one, the last of them fastest.
  std::vector<double> low, high;
};

/// The state of a gas as a function of one to four control variables.
struct Manifold {
  ChemistrySource chemistry;
  double pressure = 0;  ///< [Pa]
  std::vector<Control> controls;
  std::vector<Column> columns;  ///< On the nodes, the last control fastest.
  /// By column's name, the most by which it misses the states that it was built from, as a share of its peak.
  std::map<std::string, double> errors;

  std::size_t n_nodes() const;
  /// The nodes of the first `count` controls, or of all.
  std::vector<std::vector<double>> axes(std::size_t count = numerics::Lookup::max_axes) const;
  /// By control, its value at every node.
  std::vector<std::vector<double>> controls_at_nodes() const;
};

/// Takes the values of a manifold's controls to its axes. Threads may share one.
class Normalisation {
 public:
  explicit Normalisation(const Manifold& manifold);

  /// Equal, from run to run, for equal limits.
  std::uint64_t digest() const { return digest_; }
  /// Takes an array of `size` values for each control, and fills one of coordinates from 0 to 1. `excess`,
  /// unless null, gets the farthest that a control lies beyond its limits, as a share of its whole range.
  void apply(std::size_t size, const double* const* controls, double* const* coordinates,
             double* excess) const;

 private:
  double first_low_, first_high_;
  std::vector<numerics::Lookup> limits_;  ///< Of the second and later controls.
  std::vector<double> ranges_;
  std::uint64_t digest_;
};

/// By column, the manifold's values at these values of its controls.
std::vector<std::vector<double>> look_up(const Manifold& manifold,
                                         const std::vector<std::vector<double>>& controls);

/// Pointers to the arrays.
template <class Arrays>
auto rows_of(Arrays& arrays) {
  std::vector<decltype(arrays.front().data())> rows;
  rows.reserve(arrays.size());
  for (auto& array : arrays) rows.push_back(array.data());
  return rows;
}

}  // namespace flamebrush::flamelet
