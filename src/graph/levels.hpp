#pragma once

#include <map>

#include "core/refinement.hpp"
#include "graph/sink.hpp"

/// A graph is lowered on a refined mesh's finest grid. These bind it, and its sinks, to other levels.
namespace flamebrush::graph {

/// The results of Average nodes: one value, or one for each plane of the study's grid.
using KnownAverages = std::map<NodeId, std::vector<double>>;

/// The cells of a level on which a graph is to run.
struct LevelCells {
  const Refinement& refinement;
  int level;
  Box cells;

  Grid grid() const;
  /// A profile along the study's grid, for these cells.
  nodes::Profile profile(const nodes::Profile& fine) const;
  /// The cells that hold those of a selection in the study's grid.
  Selection selection(const Selection& fine) const;
};

/// The name under which a graph that is bound to a level reads one of `given`.
std::string given_name(NodeId id);

/// The graph for computing `roots`. Those of `given` become variables that it reads.
Graph bind_to_level(const Graph& graph, const std::vector<NodeId>& roots, const LevelCells& where,
                    const KnownAverages& averages, const std::vector<NodeId>& given = {});

/// The sinks whose merged accumulators stand for one on a bound graph. There are several if it bins by a
/// plane's index and a cell spans several planes.
std::vector<Sink> bind_to_level(const Sink& sink, const Graph& original, Graph& bound,
                                const LevelCells& where);

}  // namespace flamebrush::graph
