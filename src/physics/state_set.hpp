#pragma once

#include "flamelet/files/column.hpp"
#include "physics/frame.hpp"

namespace flamebrush::physics {

/// Unrelated states of a gas, such as a table's nodes, on which the engine evaluates any local expression.
class StateSet {
 public:
  StateSet(const Setup& outer, std::vector<flamelet::Column> columns, std::optional<double> pressure,
           const std::shared_ptr<const chemistry::Model>& model);

  Quantities& quantities() { return quantities_; }
  /// By state, the values of a node of quantities().graph(). They are computed once.
  /// Throws InputError if the node needs a place, a time or neighbours.
  const std::vector<double>& values(graph::NodeId node);
  /// The same for a scalar formula of our own.
  const std::vector<double>& values(std::string_view formula);

 private:
  std::shared_ptr<const Snapshot> snapshot_;
  Quantities quantities_;
  std::map<graph::NodeId, std::vector<double>> values_;
};

}  // namespace flamebrush::physics
