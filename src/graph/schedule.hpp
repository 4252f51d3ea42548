#pragma once

#include <map>

#include "graph/sink.hpp"

namespace flamebrush::graph {

/// One sweep over the cells, and the work on whole fields that follows it.
struct Pass {
  /// Fields that the sweep writes. A Filter's field receives the filter's input, and is then filtered in
  /// place.
  std::vector<NodeId> stores;
  std::vector<NodeId> averages;
  std::vector<std::size_t> sinks;
  /// Fields of earlier passes that the sweep reads, in increasing order.
  std::vector<NodeId> loads;
};

/// A node that is held as a whole field.
struct StoredField {
  std::size_t first_pass = 0;
  std::size_t last_pass = 0;
  std::vector<NodeId> stencils;  ///< Those that read it, and so need ghost cells.
};

/// The order of work. Only the inputs of stencils, the results of filters, and costly kernel outputs that a
/// later pass needs are ever whole fields. All else is computed again in each sweep that needs it.
struct Schedule {
  std::vector<Pass> passes;
  std::map<NodeId, StoredField> stored;

  /// The most fields that are alive at once.
  std::size_t n_peak_fields() const;
};

/// With `by_group`, groups are finished one by one, which takes more passes and fewer fields at once.
Schedule make_schedule(const Graph& graph, const std::vector<Sink>& sinks, bool by_group);

/// The nodes whose values a pass delivers to its stores and averages, and to its sinks if those are given.
std::vector<NodeId> roots_of(const Pass& pass, const Graph& graph, const std::vector<Sink>* sinks);

/// The node whose values the sweep writes into a stored node's field.
NodeId source_of(const Graph& graph, NodeId stored);

}  // namespace flamebrush::graph
