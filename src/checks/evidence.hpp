#pragma once

#include <cmath>
#include <optional>

#include "checks/sample.hpp"
#include "graph/graph.hpp"

namespace flamebrush::checks {

using graph::NodeId;
using Values = std::vector<double>;

/// The least and the greatest of some numbers, NaN left out. Every comparison with those of none is false.
struct Span {
  double low = NAN;
  double high = NAN;

  void add(double value) {
    if (value < low || std::isnan(low)) low = value;
    if (value > high || std::isnan(high)) high = value;
  }
  bool empty() const { return std::isnan(low); }
};
Span span_of(const Values& values);
/// Of the finite values; NaN if there is none.
double median_of(Values values);

/// Whether over 1 % of the known values of a fraction lie within 0.005 of this one, as those of a stream do.
bool is_plateau(const Values& fraction, double value);

/// Whether a node's value in a cell follows from that cell alone.
bool is_local(const graph::Graph& graph, NodeId node);

/// Local nodes of a graph, evaluated on a sample.
class Evidence {
 public:
  /// Only cells in which `fluid` is positive are data.
  Evidence(const graph::Graph& graph, const std::vector<NodeId>& nodes, std::optional<NodeId> fluid,
           const Sample& sample);

  const Cells& cells() const { return sample_.cells(); }
  /// By cell; NaN where it is no data, or where an input was not read.
  const Values& operator[](NodeId node) const { return values_.at(node); }
  /// Tells a stored NaN from those.
  bool holds(const std::string& variable, std::size_t cell) const {
    return is_data_[cell] != 0 && sample_[variable].is_known[cell] != 0;
  }
  /// Hides a cell from the later checks, so that one cause gives one warning.
  void discard(std::size_t cell);

 private:
  void evaluate(const graph::Graph& graph, const std::vector<NodeId>& nodes);

  const Sample& sample_;
  std::map<NodeId, Values> values_;
  std::vector<char> is_data_;
};

}  // namespace flamebrush::checks
