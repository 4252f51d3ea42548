#pragma once

#include "graph/schedule.hpp"

namespace flamebrush::graph {

/// A run of planes along x on which the whole schedule is carried out as if it were the domain.
/// Results near a cut are wrong, so only the core, which lies a margin away from each cut, feeds the sinks.
struct Window {
  Range planes;  ///< In the snapshot's indices; beyond its ends if x is periodic.
  Range core;

  /// The window's own grid, whose planes count from 0.
  Grid grid(const Grid& whole) const;
};

/// How many planes away a cell's results feel other cells; none if filters or averages reach everywhere.
std::optional<Index> margin_along_x(const Graph& graph, const std::vector<Sink>& sinks);

/// Windows of at most `max_planes` whose cores tile the axis; none if the margins leave no room for a core.
std::vector<Window> cut_windows(const Axis& axis, Index margin, Index max_planes);

/// The stencils of a schedule on one grid.
class Stencils {
 public:
  Stencils(const Graph& graph, const Schedule& schedule, const Grid& grid);
  /// What they would take on the graph's whole grid.
  static Index n_bytes(const Graph& graph, const Schedule& schedule);

  const Grid& grid() const { return grid_; }
  const numerics::Stencil& operator[](NodeId id) const { return *of_node_.at(id).stencil; }
  /// A box with all that these stencils read to compute it.
  Box padded(const Box& box, const std::vector<NodeId>& stencils) const;

 private:
  struct Entry {
    int axis;
    std::shared_ptr<const numerics::Stencil> stencil;
  };
  Grid grid_;
  std::unordered_map<NodeId, Entry> of_node_;
};

}  // namespace flamebrush::graph
