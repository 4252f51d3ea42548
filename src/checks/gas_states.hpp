#pragma once

#include "checks/inquiry.hpp"

namespace flamebrush::checks {

/// The state of the gas in some cells of a sample, on which a check can run the model itself.
class GasStates {
 public:
  /// rho, T, and then the mass fractions.
  using Nodes = std::vector<NodeId>;
  /// Empty unless there is a model, and the data gives its whole state.
  static Nodes watch(Inquiry& inquiry);

  /// A few hundred of the cells that `is_wanted` accepts, and whose state is that of a gas.
  GasStates(const Nodes& nodes, const Evidence& evidence, const std::function<bool(std::size_t)>& is_wanted);
  GasStates(const GasStates&) = delete;
  GasStates& operator=(const GasStates&) = delete;

  const std::vector<std::size_t>& cells() const { return cells_; }
  chemistry::StateBatch batch() const { return {cells_.size(), rows_[0], rows_[1], &rows_[2]}; }

 private:
  std::vector<std::size_t> cells_;
  std::vector<Values> columns_;
  std::vector<const double*> rows_;
};

}  // namespace flamebrush::checks
